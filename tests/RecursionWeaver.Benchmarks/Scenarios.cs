using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Benchmarks.Peers;
using static RecursionWeaver.Benchmarks.ChildProcess;

namespace RecursionWeaver.Benchmarks;

/// <summary>
/// What only a whole process shows: start-up, peak memory, the size of a file, and how commands scale.
/// </summary>
internal static class Scenarios
{
    private const int TenMillion = 33;
    private const int HundredMillion = 38;

    public static void Run()
    {
        Console.WriteLine($"{"Scenario",-44}{"Seconds",9}{"Peak MB",9}");
        foreach (var start in (string[])["unwoven", "guard", "trace"])
        {
            Print(
                $"start-up and one call, {start}",
                Enumerable.Range(0, 15).Select(_ => Self("first-call", start)).MinBy(cost => cost.Seconds)
            );
        }

        foreach (var n in (int[])[TenMillion, HundredMillion])
        {
            var (trace, calls) = (Scratch.PathOf($"fib{n}.rtrace"), (2L * ByHand.Plain(n + 1)) - 1);
            Print($"record {calls:N0} calls, timed", Self("fib", $"{n}", trace));
            Console.WriteLine($"  {(double)new FileInfo(trace).Length / calls:F2} bytes a call");
            Commands(trace);
        }

        Print("record a chain 1,000,000 deep", Self("chain", Scratch.PathOf("chain.rtrace")));
        Commands(Scratch.PathOf("chain.rtrace"));
        Print("record 32,767 snapshots of 200 objects", Self("snapshots", Scratch.PathOf("snapshots.rtrace")));
        Commands(Scratch.PathOf("snapshots.rtrace"), count: 2);
        FrameSizes();
    }

    public static void RunAsChild(string[] scenario)
    {
        Action work = scenario switch
        {
            ["first-call", "unwoven"] => () => Subjects.PlainFrames(1),
            ["first-call", "guard"] => () => Subjects.Guarded(1),
            ["first-call", _] => () => Subjects.Timed(1),
            ["weave", "cecil"] => new WeavingBenchmarks().CecilReadAndWrite,
            ["weave", "guard"] => new WeavingBenchmarks().WeaveGuard,
            ["weave", _] => new WeavingBenchmarks().WeaveTrace,
            ["cecil", var folder] => () => Growth.ReadAndWriteWithCecil(folder),
            ["snapshots", var trace] => () =>
                Record(trace, () =>
                    Subjects.WithContext(
                        [.. Enumerable.Range(0, 100).Select(i => Tuple.Create(i, Tuple.Create(i, i + 1)))],
                        14
                    )
                ),
            ["fib", var n, var trace] => () => Record(trace, () => Subjects.Timed(int.Parse(n))),
            ["chain", var trace] => () => Record(trace, () => Subjects.Chain(1_000_000)),
            _ => throw new ArgumentException("No such scenario.", nameof(scenario)),
        };
        work();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static long StackAddress()
    {
        byte local = 0;
        return Unsafe.ByteOffset(ref Unsafe.NullRef<byte>(), ref local);
    }

    private static void Record(string trace, Action work)
    {
        Recursion.Configure(new TraceOptions { Destination = trace, MaxMegabytes = 4096 });
        var thread = new Thread(() => work(), 512 << 20);
        thread.Start();
        thread.Join();
    }

    private static void Commands(string trace, int count = int.MaxValue)
    {
        string[][] commands =
        [
            ["summary", trace],
            ["diagnose", trace],
            ["tree", trace, "--depth", "3"],
            ["diff", trace, trace],
            ["view", trace, "--out", Scratch.PathOf("page.html")],
        ];
        foreach (var command in commands.Take(count))
        {
            Print(
                $"  rweave {command[0]}",
                Measure([Builds.Tool, .. command])
            );
        }
    }

    private static void FrameSizes()
    {
        (string, Func<int, long>)[] methods =
        [
            ("unwoven", Subjects.PlainFrames),
            ("Guard", Subjects.GuardedFrames),
            ("MaxDepth", Subjects.CountedFrames),
            ("Trace", Subjects.TracedFrames),
        ];
        foreach (var (name, frames) in methods)
        {
            long Bytes() => (frames(1000) - 1000 - (frames(2000) - 2000)) / 1000;

            var unoptimized = Bytes();
            for (var warming = Stopwatch.StartNew(); warming.ElapsedMilliseconds < 2000;)
            {
                frames(100);
            }

            Console.WriteLine($"stack a frame, {name}: {Bytes()} bytes optimized, {unoptimized} before");
        }
    }

    private static void Print(string scenario, Cost cost) =>
        Console.WriteLine(
            $"{scenario,-44}{cost.Seconds,9:F3}{(cost.Seconds > 0.3 ? cost.PeakBytes >> 20 : null),9}"
        );
}
