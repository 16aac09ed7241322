using System.Globalization;
using RecursionWeaver.Benchmarks.Peers;

namespace RecursionWeaver.Benchmarks;

/// <summary>
/// The cost of a call in a program that the tool wove, and that does nothing else. BenchmarkDotNet's own allocations
/// change how the C library manages memory, which can hide a tenfold cost.
/// </summary>
internal static class PlainProcess
{
    private const int Processes = 9;

    /// <summary>
    /// The woven method and its peer take turns, and the best round of each counts. It prints the nanoseconds of both, the
    /// bytes that a woven call allocates, and how many of those there were.
    /// </summary>
    private const string Source = """
        using System.Runtime.CompilerServices;
        using RecursionWeaver.Benchmarks.Peers;

        (Func<int, int> woven, Func<int, int> peer, int size) = args[0] switch
        {
            "EnsuringStack" => Pair(Woven.Fib, ByHand.EnsuringStack),
            "Counting" => Pair(Woven.Fib, ByHand.Counting),
            "ReadingClock" => Pair(Woven.Fib, ByHand.ReadingClock),
            "WithActivity" => Pair(Woven.Fib, ByHand.WithActivity, 22),
            "Plain" => Pair(Woven.Fib, ByHand.Plain),
            "PlainAsync" => Pair(n => Woven.Async(n).Result, n => ByHand.PlainAsync(n).Result, 20),
            "Leaves" => Pair(n => Woven.Leaves(n).Sum(), n => ByHand.Leaves(n).Sum(), 20),
            _ => Pair(Woven.Fib, Patched()),
        };
        var (all, ours, theirs, bytes) = (0.0, double.MaxValue, double.MaxValue, double.MaxValue);
        for (var warming = Stopwatch.StartNew(); warming.ElapsedMilliseconds < 1500; Thread.Sleep(5))
        {
            woven(14);
            peer(14);
            all += Calls(14);
        }
        for (var round = 0; round < 30; round++)
        {
            var (allocated, start) = (GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
            woven(size);
            ours = Math.Min(ours, Stopwatch.GetElapsedTime(start).TotalNanoseconds);
            bytes = Math.Min(bytes, GC.GetAllocatedBytesForCurrentThread() - allocated);
            start = Stopwatch.GetTimestamp();
            peer(size);
            theirs = Math.Min(theirs, Stopwatch.GetElapsedTime(start).TotalNanoseconds);
            all += Calls(size);
        }
        var calls = Calls(size);
        Console.Write(FormattableString.Invariant($"{ours / calls} {theirs / calls} {bytes / calls} {all}"));

        static (Func<int, int>, Func<int, int>, int) Pair(Func<int, int> a, Func<int, int> b, int n = 26) => (a, b, n);
        static Func<int, int> Patched() { ByHarmony.Patch(); return ByHarmony.Fib; }
        static double Calls(int n) => 2.0 * ByHand.Plain(n + 1) - 1;

        static class Woven
        {
            [MethodImpl(MethodImplOptions.NoInlining)]
            public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
            public static async Task<int> Async(int n) => n < 2 ? n : await Async(n - 1) + await Async(n - 2);
            public static IEnumerable<int> Leaves(int n)
            {
                if (n < 2) yield return n;
                for (var less = 1; n >= 2 && less <= 2; less++)
                    foreach (var leaf in Leaves(n - less)) yield return leaf;
            }
        }
        """;

    private static readonly (string Options, string Peer)[] Rows =
    [
        ("--mode guard", nameof(ByHand.Plain)),
        ("--mode guard", nameof(ByHand.EnsuringStack)),
        ("--mode guard --on-overflow continue", nameof(ByHand.EnsuringStack)),
        ("--mode guard --max-depth 1000", nameof(ByHand.Counting)),
        ("--mode trace --timing off", nameof(ByHarmony)),
        ("--mode trace", nameof(ByHarmony)),
        ("--mode trace", nameof(ByHand.WithActivity)),
        ("--mode trace --timing on", nameof(ByHand.ReadingClock)),
        ("--mode trace", nameof(ByHand.PlainAsync)),
        ("--mode trace", nameof(ByHand.Leaves)),
    ];

    /// <param name="tool">The path of the rweave.dll that is to weave.</param>
    public static void Run(string tool)
    {
        string[] peers = [typeof(ByHand).Assembly.Location, typeof(HarmonyLib.Harmony).Assembly.Location];
        var program = Builds.Program(Source, references: peers);
        foreach (var (options, peer) in Rows)
        {
            var woven = Builds.Weave(program, [.. options.Split(' '), "--include", "Woven.*"], tool).Woven;
            var runs = Enumerable.Range(0, Processes).Select(_ => Measure(woven, peer)).ToList();
            Console.WriteLine($"{options}, against {peer}");
            Turns.Print("  ns", runs.Select(run => run.Ours));
            Turns.Print("  the peer's ns", runs.Select(run => run.Theirs));
            Turns.Print("  over the peer", runs.Select(run => run.Ours / run.Theirs));
            Turns.Print("  bytes allocated", runs.Select(run => run.Allocated));
            Turns.Print("  bytes of trace", runs.Select(run => run.Written));
        }
    }

    private static (double Ours, double Theirs, double Allocated, double Written) Measure(string program, string peer)
    {
        var trace = new FileInfo(Scratch.PathOf($"{Path.GetRandomFileName()}.rtrace"));
        var numbers = Array.ConvertAll(ChildProcess.Measure([program, peer], trace.FullName).Output.Split(' '), number =>
            double.Parse(number, CultureInfo.InvariantCulture)
        );
        return (numbers[0], numbers[1], numbers[2], trace.Exists ? trace.Length / numbers[3] : 0);
    }
}
