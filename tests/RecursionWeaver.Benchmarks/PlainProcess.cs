using System.Diagnostics;
using RecursionWeaver.Benchmarks.Peers;

namespace RecursionWeaver.Benchmarks;

/// <summary>
/// The cost of a call in a process that does nothing else. BenchmarkDotNet's own allocations change how the C library
/// manages memory, which has hidden a tenfold cost before.
/// </summary>
internal static class PlainProcess
{
    private const int Rounds = 15;
    private const int Size = 26;
    private const int SizeOfSteps = 20;

    public static void Run()
    {
        ByHarmony.Patch();
        Compare("Guard, over the check by hand", Subjects.Guarded, ByHand.EnsuringStack);
        Compare("Continue, over the check by hand", Subjects.Continuing, ByHand.EnsuringStack);
        Compare("MaxDepth, over a counter by hand", Subjects.Counted, ByHand.Counting);
        Compare("Timing=Off, over Harmony", Subjects.Untimed, ByHarmony.Fib);
        Compare("Timing=Adaptive, over Harmony", Subjects.Adaptive, ByHarmony.Fib);
        Compare("Timing=On, over two clock reads", Subjects.Timed, ByHand.ReadingClock);
        Compare(
            "traced async call, over unwoven",
            n => Subjects.TracedAsync(n).Result,
            n => ByHand.PlainAsync(n).Result,
            SizeOfSteps
        );
        Compare(
            "traced enumeration, over unwoven",
            n => Subjects.TracedLeaves(n).Sum(),
            n => ByHand.Leaves(n).Sum(),
            SizeOfSteps
        );
    }

    /// <summary>The two take turns, and the best round of each counts.</summary>
    private static void Compare(string name, Func<int, int> woven, Func<int, int> peer, int size = Size)
    {
        Func<int, int>[] both = [woven, peer];
        for (var warming = Stopwatch.StartNew(); warming.ElapsedMilliseconds < 1500; Thread.Sleep(5))
        {
            Array.ForEach(both, fib => fib(14));
        }

        var calls = (2.0 * ByHand.Plain(size + 1)) - 1;
        var rounds = Enumerable
            .Range(0, Rounds)
            .Select(_ => Array.ConvertAll(both, fib => Measure(fib, size)))
            .ToList();
        var (ours, theirs) = (
            rounds.Min(round => round[0].Nanoseconds) / calls,
            rounds.Min(round => round[1].Nanoseconds) / calls
        );
        var bytes = rounds.Min(round => round[0].Bytes) / calls;
        Console.WriteLine(
            $"{name,-36}{ours,8:F1} ns{theirs,8:F1} ns{ours / theirs,7:F2}{bytes,6:F0} bytes allocated"
        );
    }

    private static (double Nanoseconds, long Bytes) Measure(Func<int, int> fib, int size)
    {
        var (allocated, start) = (GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
        fib(size);
        return (Stopwatch.GetElapsedTime(start).TotalNanoseconds, GC.GetAllocatedBytesForCurrentThread() - allocated);
    }
}
