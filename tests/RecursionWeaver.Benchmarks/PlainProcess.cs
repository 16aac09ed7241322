using System.Diagnostics;
using System.Runtime.CompilerServices;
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

    private static long lastMark;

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
        var (woven, byHand) = (MillisecondsToCatch(Subjects.Endless), MillisecondsToCatch(EndlessByHand));
        Console.WriteLine(
            $"{"refusal to catch, over by hand",-36}{woven,8:F0} ms{byHand,8:F0} ms{woven / byHand,7:F2}"
        );
    }

    public static bool Mark(int depth)
    {
        lastMark = depth % 256 == 0 ? Stopwatch.GetTimestamp() : lastMark;
        return depth > 0;
    }

    private static int EndlessByHand(int n)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return Mark(n) ? EndlessByHand(n + 1) + 1 : 0;
    }

    private static double MillisecondsToCatch(Func<int, int> endless)
    {
        var best = double.MaxValue;
        void Overflow()
        {
            try
            {
                endless(1);
            }
            catch (Exception exception)
                when (exception is RecursionLimitException or InsufficientExecutionStackException)
            {
                best = Math.Min(best, Stopwatch.GetElapsedTime(lastMark).TotalMilliseconds);
            }
        }

        for (var round = 0; round < 3; round++)
        {
            var thread = new Thread(Overflow, 8 << 20);
            thread.Start();
            thread.Join();
        }

        return best;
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
