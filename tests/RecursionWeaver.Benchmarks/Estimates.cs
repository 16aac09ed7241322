using System.Globalization;
using RecursionWeaver.Analysis;

namespace RecursionWeaver.Benchmarks;

/// <summary>How the times under <c>Timing="Adaptive"</c> compare with those under <c>On</c>, in one process.</summary>
internal static class Estimates
{
    private const int TurnsOfEach = 3;

    /// <summary>The steps of arithmetic in each call of the two methods. A step takes about a nanosecond.</summary>
    private static readonly (int Outer, int Inner)[] Work =
    [
        (0, 0),
        (200, 200),
        (500, 500),
        (1000, 1000),
        (5000, 5000),
        (200, 0),
        (0, 200),
        (5000, 0),
    ];

    private static readonly string[] Copies = ["On", "Adaptive", "Alone"];

    /// <summary>It prints the seconds that the adaptive calls took by its own clock, and those of the inner ones alone.</summary>
    private static readonly string Source =
        """
            using System.Runtime.CompilerServices;
            (Step.Outer, Step.Inner) = (int.Parse(args[0]), int.Parse(args[1]));
            var (total, inner) = (TimeSpan.Zero, TimeSpan.Zero);
            for (var round = 0; round < 1_500_000 / (Step.Inner + (Step.Outer / 10) + 100); round++)
            {
                On.Outer(13);
                var start = Stopwatch.GetTimestamp();
                Adaptive.Outer(13);
                total += Stopwatch.GetElapsedTime(start);
                start = Stopwatch.GetTimestamp();
                Alone.Outer(13);
                inner += Stopwatch.GetElapsedTime(start);
            }
            Console.Write(FormattableString.Invariant($"{total.TotalSeconds} {inner.TotalSeconds}"));
            static class Step
            {
                public static int Outer, Inner;
                [MethodImpl(MethodImplOptions.NoInlining)]
                public static long Of(long x, int work) { while (work-- > 0) x = x * 31 + (x >> 7); return x & 63; }
            }
            """
        + string.Concat(
            Copies.Select(copy =>
                $$"""
                    static class {{copy}}
                    {
                        public static long Outer(int n) =>
                            Step.Of(n < 6 ? Inner(n) : Outer(n - 1) + Outer(n - 2), {{(copy == "Alone" ? "0" : "Step.Outer")}});
                        static long Inner(int n) => Step.Of(n < 2 ? n : Inner(n - 1) + Inner(n - 2), Step.Inner);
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
        foreach (var (outer, inner) in Work)
        {
            var turns = Enumerable.Range(0, TurnsOfEach).Select(_ => Totals(program, outer, inner)).ToList();
            Console.WriteLine($"{outer} steps of work in each outer call, and {inner} in each inner one");
            Turns.Print(
                "  total, over the program's own clock",
                turns.Select(turn => turn["Adaptive.Outer"] / turn["total"])
            );
            Turns.Print("  total, over On's", turns.Select(turn => turn["Adaptive.Outer"] / turn["On.Outer"]));
            Turns.Print(
                "  an inner method's total, over On's",
                turns.Select(turn => turn["Adaptive.Inner"] / turn["On.Inner"])
            );
            Turns.Print(
                "  that, over the own clock of a copy whose outer calls do no work",
                turns.Select(turn => turn["Adaptive.Inner"] / turn["inner"])
            );
        }
    }

    /// <returns>The seconds of each method, and as "total" and "inner" those that the program printed.</returns>
    private static Dictionary<string, double> Totals(string program, int outer, int inner)
    {
        var trace = Scratch.PathOf($"{Path.GetRandomFileName()}.rtrace");
        var own = ChildProcess.Measure([program, $"{outer}", $"{inner}"], trace).Output.Split(' ');
        var totals = TraceFile
            .Open(trace)
            .Statistics.TimeByName.ToDictionary(one => one.Key, one => one.Value.TotalSeconds);
        totals["total"] = double.Parse(own[0], CultureInfo.InvariantCulture);
        totals["inner"] = double.Parse(own[1], CultureInfo.InvariantCulture);
        File.Delete(trace);
        return totals;
    }
}
