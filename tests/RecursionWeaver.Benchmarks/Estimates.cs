using RecursionWeaver.Analysis;

namespace RecursionWeaver.Benchmarks;

/// <summary>How the times under <c>Timing="Adaptive"</c> compare with those under <c>On</c>.</summary>
internal static class Estimates
{
    private const int TurnsOfEach = 7;

    /// <summary>Each call does so many steps of arithmetic, which take about a nanosecond each.</summary>
    private static readonly int[] Work = [0, 200, 1000, 5000];

    /// <summary>It prints the seconds that its calls took by its own clock.</summary>
    private const string Source = """
        S.Work = int.Parse(args[0]);
        var (total, rounds) = (TimeSpan.Zero, 1_500_000 / (S.Work + 100));
        for (var round = 0; round < rounds; round++)
        {
            var start = Stopwatch.GetTimestamp();
            S.Outer(13);
            total += Stopwatch.GetElapsedTime(start);
        }
        Console.Write(FormattableString.Invariant($"{total.TotalSeconds}"));
        static class S
        {
            public static int Work;
            public static long Outer(int n) => n < 6 ? Inner(n) : Spin(Outer(n - 1) + Outer(n - 2));
            static long Inner(int n) => Spin(n < 2 ? n : Inner(n - 1) + Inner(n - 2));
            static long Spin(long x) { for (var step = 0; step < Work; step++) x = x * 31 + (x >> 7); return x & 63; }
        }
        """;

    public static void Run()
    {
        var program = Builds.Program(Source);
        var woven = Array.ConvertAll(["on", "adaptive"], timing =>
            Builds.Weave(program, $"--mode trace --timing {timing}").Woven
        );
        foreach (var steps in Work)
        {
            var turns = Turns.Take(TurnsOfEach, woven, path => Totals(path, steps));
            Console.WriteLine($"{steps} steps of work in each call");
            Turns.Print("  total, over the program's own clock", turns.Select(turn => turn[1].Outer / turn[1].Own));
            Turns.Print("  total, over that under On", turns.Select(turn => turn[1].Outer / turn[0].Outer));
            Turns.Print(
                "  inner method's share, over that under On",
                turns.Select(turn => turn[1].Inner / turn[1].Outer / (turn[0].Inner / turn[0].Outer))
            );
        }
    }

    private static (double Own, double Outer, double Inner) Totals(string program, int steps)
    {
        var trace = Scratch.PathOf($"{Path.GetRandomFileName()}.rtrace");
        var own = ChildProcess.Measure([program, $"{steps}"], trace).Output;
        var times = TraceFile.Open(trace).Statistics.TimeByName;
        File.Delete(trace);
        return (
            double.Parse(own, System.Globalization.CultureInfo.InvariantCulture),
            times["S.Outer"].TotalSeconds,
            times["S.Inner"].TotalSeconds
        );
    }
}
