using BenchmarkDotNet.Attributes;
using RecursionWeaver.Benchmarks.Peers;

namespace RecursionWeaver.Benchmarks;

/// <summary>The cost of one async call, one enumeration, one call with snapshots, and of a second thread.</summary>
public class ConstructBenchmarks
{
    private const int N = 15;
    private const int Calls = 1973;

    private readonly int[] hundred = new int[100];
    private readonly int[] tenMillion = new int[10_000_000];
    private readonly Link millionLinks = Enumerable
        .Range(0, 1_000_000)
        .Aggregate(new Link(null), (next, _) => new Link(next));

    [Benchmark(OperationsPerInvoke = Calls, Baseline = true), BenchmarkCategory("async")]
    public Task<int> AsyncUnwoven() => ByHand.PlainAsync(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("async")]
    public Task<int> AsyncGuard() => Subjects.GuardedAsync(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("async")]
    public Task<int> AsyncTrace() => Subjects.TracedAsync(N);

    [Benchmark(OperationsPerInvoke = Calls, Baseline = true), BenchmarkCategory("iterator")]
    public int IteratorUnwoven() => ByHand.Leaves(N).Sum();

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("iterator")]
    public int IteratorGuard() => Subjects.GuardedLeaves(N).Sum();

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("iterator")]
    public int IteratorTrace() => Subjects.TracedLeaves(N).Sum();

    [Benchmark(OperationsPerInvoke = 10), BenchmarkCategory("snapshot")]
    public int ValuesOfArray() => Subjects.WithValues(tenMillion, 9);

    [Benchmark(OperationsPerInvoke = 10, Baseline = true), BenchmarkCategory("snapshot")]
    public int SnapshotOf100Items() => Subjects.WithSnapshots(hundred, 9);

    [Benchmark(OperationsPerInvoke = 10), BenchmarkCategory("snapshot")]
    public int SnapshotOfTenMillionItems() => Subjects.WithSnapshots(tenMillion, 9);

    [Benchmark(OperationsPerInvoke = 10), BenchmarkCategory("snapshot")]
    public int SnapshotOfMillionLinks() => Subjects.WithSnapshots(millionLinks, 9);

    [Benchmark(Baseline = true), BenchmarkCategory("threads")]
    public void OneThread() => Subjects.Timed(27);

    [Benchmark, BenchmarkCategory("threads")]
    public void TwoThreadsTwiceTheWork() => Parallel.Invoke(OneThread, OneThread);

    private sealed class Link(Link? next)
    {
        public Link? Next => next;
    }
}
