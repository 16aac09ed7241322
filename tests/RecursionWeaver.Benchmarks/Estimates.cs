using System.Globalization;
using RecursionWeaver.Analysis;

namespace RecursionWeaver.Benchmarks;

/// <summary>How the times under <c>Timing="Adaptive"</c> compare with those under <c>On</c>, in one process.</summary>
internal static class Estimates
{
    private const int TurnsOfEach = 3;

    /// <summary>Each call does so many steps of arithmetic, which take about a nanosecond each.</summary>
    private static readonly int[] Work = [0, 200, 500, 1000, 5000];

    private static readonly string[] Timings = ["On", "Adaptive"];

    /// <summary>It prints the seconds that the adaptive calls took by its own clock.</summary>
    private static readonly string Source =
        """
            using System.Runtime.CompilerServices;
            var work = int.Parse(args[0]);
            var total = TimeSpan.Zero;
            for (var round = 0; round < 1_500_000 / (work + 100); round++)
            {
                On.Outer(13, work);
                var start = Stopwatch.GetTimestamp();
                Adaptive.Outer(13, work);
                total += Stopwatch.GetElapsedTime(start);
            }
            Console.Write(FormattableString.Invariant($"{total.TotalSeconds}"));
            static class Step
            {
                [MethodImpl(MethodImplOptions.NoInlining)]
                public static long Of(long x, int work) { while (work-- > 0) x = x * 31 + (x >> 7); return x & 63; }
            }
            """
        + string.Concat(
            Timings.Select(timing =>
                $$"""
                    static class {{timing}}
                    {
                        public static long Outer(int n, int work) =>
                            n < 6 ? Inner(n, work) : Step.Of(Outer(n - 1, work) + Outer(n - 2, work), work);
                        static long Inner(int n, int work) =>
                            Step.Of(n < 2 ? n : Inner(n - 1, work) + Inner(n - 2, work), work);
                    }
                    """
            )
        );

    public static void Run()
    {
        var settings = Scratch.PathOf("Estimates.xml");
        File.WriteAllText(
            settings,
            """
            <Weavers><RecursionWeaver Mode="Trace"><Override Method="On.*" Timing="On" /></RecursionWeaver></Weavers>
            """
        );
        var program = Builds.Weave(Builds.Program(Source), ["--config", settings]).Woven;
        foreach (var steps in Work)
        {
            var turns = Enumerable.Range(0, TurnsOfEach).Select(_ => Totals(program, steps)).ToList();
            Console.WriteLine($"{steps} steps of work in each call");
            Turns.Print(
                "  total, over the program's own clock",
                turns.Select(turn => turn["Adaptive.Outer"] / turn[""])
            );
            Turns.Print("  total, over On's", turns.Select(turn => turn["Adaptive.Outer"] / turn["On.Outer"]));
            Turns.Print(
                "  an inner method's total, over On's",
                turns.Select(turn => turn["Adaptive.Inner"] / turn["On.Inner"])
            );
        }
    }

    /// <returns>The seconds of each method, and under the empty name those that the program printed.</returns>
    private static Dictionary<string, double> Totals(string program, int steps)
    {
        var trace = Scratch.PathOf($"{Path.GetRandomFileName()}.rtrace");
        var own = ChildProcess.Measure([program, $"{steps}"], trace).Output;
        var totals = TraceFile
            .Open(trace)
            .Statistics.TimeByName.ToDictionary(one => one.Key, one => one.Value.TotalSeconds);
        totals[""] = double.Parse(own, CultureInfo.InvariantCulture);
        File.Delete(trace);
        return totals;
    }
}
