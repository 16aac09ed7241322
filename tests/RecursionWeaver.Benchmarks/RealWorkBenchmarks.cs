using BenchmarkDotNet.Attributes;

namespace RecursionWeaver.Benchmarks;

/// <summary>The same work on guarded and on original libraries.</summary>
public class RealWorkBenchmarks
{
    private Func<int> work = null!;

    [Params(nameof(RealWork.JsonRoundTrip), nameof(RealWork.Parse))]
    public string Work { get; set; } = "";

    [GlobalSetup(Target = nameof(Unwoven))]
    public void LoadOriginal() => work = LibraryCopy.Warmed(Work, guarded: false);

    [GlobalSetup(Target = nameof(Guard))]
    public void LoadGuarded() => work = LibraryCopy.Warmed(Work, guarded: true);

    [Benchmark(Baseline = true)]
    public int Unwoven() => work();

    [Benchmark]
    public int Guard() => work();
}
