using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Tests.Tracing;

public sealed class AdaptiveTimingTests
{
    private const string Source = """
        Maths.Few(3);
        for (var round = 0; round < 20; round++) Maths.Fib(18);
        Maths.Fib(24);

        static class Maths
        {
            static int calls;
            public static int Few(int n) => n == 0 ? 0 : Few(n - 1);
            public static int Fib(int n)
            {
                if (n < 2 && ++calls == 120_000) { Stage.FakeClock.AwaitSleeper(); Thread.Sleep(200); return -1; }
                return n < 2 ? n : Math.Abs(Fib(n - 1)) + Math.Abs(Fib(n - 2));
            }
        }
        """;

    private static readonly Lazy<string> Trace = new(() => TraceOf(Source));

    [Fact]
    public void Few_calls_are_exact_and_a_slow_one_among_many_has_its_time()
    {
        var roots = TraceFile.Open(Trace.Value).Roots;
        var calls = roots[^1].SelfAndDescendants().ToList();

        Assert.DoesNotContain(roots[0].SelfAndDescendants(), call => call.IsTimeEstimated);
        Assert.False(roots[^1].IsTimeEstimated);
        Assert.Equal(150_049, calls.Count);
        Assert.Contains(calls, call => call.IsTimeEstimated);
        Assert.Equal(200, calls.Single(call => call.Result!.ToString() == "-1").Duration.TotalMilliseconds, 0.1);
        Assert.All(calls.Skip(1), call =>
            Assert.InRange(
                call.Start + call.Duration,
                call.Parent!.Start,
                call.Parent.Start + call.Parent.Duration + TimeSpan.FromTicks(2)
            )
        );
    }

    [Fact]
    public void A_quick_call_from_a_slow_method_is_exact_and_so_takes_none_of_its_time()
    {
        var trace = TraceOf(
            """
            for (var round = 0; round < 20; round++) Fib(18);
            Slow(30);

            static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
            static int Slow(int n) { Thread.Sleep(1); return n == 0 ? 0 : Fib(5) + Slow(n - 1); }
            """
        );
        var calls = TraceFile.Open(trace).Roots[^1].SelfAndDescendants().ToList();

        Assert.Equal(60, calls.Count(call => call.Parent?.Name == "Program.Slow" && !call.IsTimeEstimated));
        Assert.Contains(calls, call => call.IsTimeEstimated);
        Assert.InRange(calls.Where(call => call.Name == "Program.Fib").Max(call => call.Duration.TotalMilliseconds), 0, 0.1);
    }

    /// <summary>The records come from a made-up run, in which reading the clock takes 60 ns.</summary>
    [Theory]
    [InlineData(150, 10)]
    [InlineData(10, 150)]
    [InlineData(20, 20)]
    public void Quick_methods_share_their_time_by_their_work(int rare, int frequent)
    {
        const int Tick = 128;
        var (clock, random) = (new ThreadClock(Tick), new Random(1));
        var (work, stretches, told, real) = (new[] { rare, frequent }, new int[2], new long[2], new long[2]);
        var (now, reading) = (0L, 0L);
        for (var record = 0; record < 3_000_000; record++)
        {
            var (method, isRead) = (random.Next(4) == 0 ? 0 : 1, record < 8000 || record % 600 < 2);
            var took = random.Next((2 * work[method]) + 1) + (isRead ? 60 : 0);
            (now, real[method]) = (now + took, real[method] + took);
            var (field, before) = (isRead ? (now / Tick) - reading + 1 : 0, clock.Now);
            reading = isRead ? now / Tick : reading;
            told[method] += Tick * (clock.Advance(field, ClockUse.Adaptive, ref stretches[method]) - before);
        }

        Assert.Equal((double)real[0] / real.Sum(), (double)told[0] / told.Sum(), tolerance: 0.03);
        Assert.Equal(1, (double)told.Sum() / real.Sum(), tolerance: 0.001);
    }

    [Theory]
    [InlineData("summary", "~")]
    [InlineData("summary --json", "\"timeEstimated\": true")]
    [InlineData("export --format json --out -", "\"timeEstimated\":true")]
    [InlineData("export --format speedscope --out -", "Maths.Fib (times estimated)")]
    public void An_estimate_is_marked(string command, string mark) =>
        Assert.Contains(mark, Shell.Rweave([.. command.Split(' '), Trace.Value]).Out);

    /// <summary>Statistics count most calls without making nodes of them.</summary>
    [Fact]
    public void The_totals_are_those_of_the_tree()
    {
        var trace = TraceFile.Open(Trace.Value);
        var roots = trace.Roots.Skip(1).ToList();
        var (fib, time) = (trace.Statistics.Methods[0], roots.Sum(root => root.Duration.TotalMilliseconds));

        Assert.Equal((roots.Sum(root => root.SelfAndDescendants().LongCount()), 23), (fib.Calls, fib.MaxDepth));
        Assert.Equal(time, fib.TotalTime.TotalMilliseconds, tolerance: 0.01);
        Assert.Equal(time, fib.SelfTime.TotalMilliseconds, tolerance: 0.01);
    }

    private static string TraceOf(string source)
    {
        var path = Paths.NewFile("adaptive.rtrace");
        FakeTime.Run(source, Shell.TracingTo(path), "--mode", "trace");
        return path;
    }
}
