using System.Diagnostics;

namespace RecursionWeaver.Benchmarks;

/// <summary>
/// Runs peers in turns, and gives the median of the ratios within a turn. A shared machine drifts by more than the
/// difference between two benchmarks that run minutes apart, and this cancels the drift.
/// </summary>
internal static class Turns
{
    /// <summary>Two copies of the same IL differ by a percent or two, as the JIT lays them out.</summary>
    private const int Copies = 5;

    private const int TurnsOfRealWork = 500;
    private const int TurnsOfWeaving = 15;

    public static void RealLibraries()
    {
        foreach (var method in (string[])[nameof(RealWork.JsonRoundTrip), nameof(RealWork.Parse)])
        {
            var ratios = Enumerable.Range(0, Copies).Select(_ => GuardedOverOriginal(method)).ToList();
            Print($"{method}, Guard over unwoven", ratios);
        }
    }

    public static void Weaving()
    {
        string[] names = ["cecil", "guard", "trace"];
        var cold = Take(TurnsOfWeaving, names, name => ChildProcess.Self("weave", name));
        var weaving = new WeavingBenchmarks();
        Action[] weavers = [weaving.CecilReadAndWrite, weaving.WeaveGuard, weaving.WeaveTrace];
        var warm = Take(2 * TurnsOfWeaving, weavers, SecondsOnCleanHeap)[TurnsOfWeaving..];

        Print("Cecil in a new process, seconds", cold.Select(turn => turn[0].Seconds));
        Print("Cecil's peak memory, MB", cold.Select(turn => turn[0].Megabytes));
        Print("Cecil once warm, seconds", warm.Select(turn => turn[0]));
        foreach (var (index, name) in names.Index().Skip(1))
        {
            Print($"{name} in a new process, over Cecil", cold.Select(turn => turn[index].Seconds / turn[0].Seconds));
            Print($"{name}'s peak memory", cold.Select(turn => (double)turn[index].PeakBytes / turn[0].PeakBytes));
            Print($"{name} once warm", warm.Select(turn => turn[index] / turn[0]));
        }
    }

    private static double GuardedOverOriginal(string method)
    {
        Func<int>[] pair = [LibraryCopy.Warmed(method, guarded: false), LibraryCopy.Warmed(method, guarded: true)];
        return Median(Take(TurnsOfRealWork, pair, work => Seconds(() => work())).Select(turn => turn[1] / turn[0]));
    }

    public static List<TCost[]> Take<TPeer, TCost>(int turns, TPeer[] peers, Converter<TPeer, TCost> measure) =>
        [.. Enumerable.Range(0, turns).Select(_ => Array.ConvertAll(peers, measure))];

    private static double SecondsOnCleanHeap(Action work)
    {
        GC.Collect();
        return Seconds(work);
    }

    private static double Seconds(Action work)
    {
        var start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToList();
        return sorted[sorted.Count / 2];
    }

    public static void Print(string what, IEnumerable<double> values) =>
        Console.WriteLine($"{what,-44}{Median(values),9:F3}   ({values.Min():F3} to {values.Max():F3})");
}
