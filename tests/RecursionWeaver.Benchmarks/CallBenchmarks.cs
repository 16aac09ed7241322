using BenchmarkDotNet.Attributes;
using RecursionWeaver.Benchmarks.Peers;

namespace RecursionWeaver.Benchmarks;

/// <summary>The cost of one call of Fib. In each category the baseline is the peer to beat.</summary>
public class CallBenchmarks
{
    private const int N = 24;
    private const int Calls = 150_049;

    [GlobalSetup(Target = nameof(HarmonyCounter))]
    public void Patch() => ByHarmony.Patch();

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("1 stack")]
    public int Unwoven() => ByHand.Plain(N);

    [Benchmark(OperationsPerInvoke = Calls, Baseline = true), BenchmarkCategory("1 stack")]
    public int EnsureByHand() => ByHand.EnsuringStack(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("1 stack")]
    public int Guard() => Subjects.Guarded(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("1 stack")]
    public int Continue() => Subjects.Continuing(N);

    [Benchmark(OperationsPerInvoke = Calls, Baseline = true), BenchmarkCategory("2 depth")]
    public int CounterByHand() => ByHand.Counting(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("2 depth")]
    public int AspectInjectorCounter() => ByAspect.Fib(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("2 depth")]
    public int GuardWithMaxDepth() => Subjects.Counted(N);

    [Benchmark(OperationsPerInvoke = Calls, Baseline = true), BenchmarkCategory("3 untimed")]
    public int HarmonyCounter() => ByHarmony.Fib(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("3 untimed")]
    public int TraceUntimed() => Subjects.Untimed(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("3 untimed")]
    public int TraceAdaptive() => Subjects.Adaptive(N);

    [Benchmark(OperationsPerInvoke = Calls, Baseline = true), BenchmarkCategory("4 timed")]
    public int TwoClockReads() => ByHand.ReadingClock(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("4 timed")]
    public int ActivityPerCall() => ByHand.WithActivity(N);

    [Benchmark(OperationsPerInvoke = Calls), BenchmarkCategory("4 timed")]
    public int TraceTimed() => Subjects.Timed(N);
}
