namespace RecursionWeaver.Tests.Tracing;

public sealed class CrashTests
{
    private static readonly string Program = Subject.Program("--mode trace");

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void After_a_kill_FailFast_unhandled_exception_or_overflow_the_stack_at_death_reads_back(int how)
    {
        var file = Paths.NewFile("t.rtrace");
        Assert.NotEqual(0, Shell.TracingTo(file).Dotnet(Program, "Workloads.Die", $"{how}", "512").ExitCode);

        var trace = TraceFile.Open(file);
        var open = trace
            .Roots.Single()
            .SelfAndDescendants()
            .Where(call => call.Outcome == CallOutcome.Unfinished)
            .ToList();
        Assert.Equal([3, 2, 1, 0], open.Select(call => call.Argument("n").As<int>()));
        Assert.Equal((4 + 9, false), (trace.Statistics.TotalCalls, trace.Statistics.IsComplete));
        Assert.Equal(
            how == 2 ? ["failure-origin Error Descend(n: 0, how: 2)"] : [],
            trace.Diagnose().Select(f => $"{f.Kind} {f.Severity} {f.Call.CallText}")
        );
    }

    [Theory]
    [InlineData(1, 256)]
    [InlineData(2, 256)]
    [InlineData(3, 256)]
    [InlineData(4, 1)]
    [InlineData(5, 1)]
    [InlineData(6, 1)]
    public void Killed_at_a_random_moment_the_file_holds_every_call_begun(int seed, int megabytes)
    {
        const int CallsInRound = 2 + 3193;
        var file = Paths.NewFile("t.rtrace");
        var shell = Shell.TracingTo(file);
        shell.Variables["RECURSIONWEAVER_MAX_MB"] = $"{megabytes}";
        using var process = shell.Start(
            "dotnet",
            Subject.Program(megabytes == 1 ? "--mode trace --timing on" : "--mode trace"),
            "Workloads.Forever",
            "0"
        );
        var rounds = new Random(seed).Next(1, 1500) + (megabytes == 1 ? 1500 : 0);
        while (process.StandardOutput.ReadLine() is { } line && int.Parse(line) < rounds) { }

        process.Kill();
        var finished =
            shell.Finish(process).Out.Split('\n').SkipLast(1).Select(int.Parse).DefaultIfEmpty(rounds).Last() + 1;

        var trace = TraceFile.Open(file);
        Assert.InRange(
            trace.Statistics.TotalCalls + trace.Statistics.DroppedCalls,
            (long)finished * CallsInRound,
            (finished + 1L) * CallsInRound
        );
        Assert.Equal(megabytes == 1, trace.Statistics.DroppedCalls > 0);
        Assert.InRange(trace.ReadEvents().Last().Call.Argument("round").As<int>(), finished - 1, finished);
    }

    [Fact]
    public void A_runaway_is_diagnosed_in_the_trace_of_a_killed_process()
    {
        var file = Paths.NewFile("t.rtrace");
        Shell.TracingTo(file).Dotnet(Program, "Workloads.StuckThenKilled", "0", "8192");

        var finding = Assert.Single(TraceFile.Open(file).Diagnose());
        Assert.Equal(
            ("no-progress", Severity.Error, "Programs.Workloads.Stuck"),
            (finding.Kind, finding.Severity, finding.Method)
        );
    }

    [Fact]
    public void A_file_that_is_still_being_written_can_be_read()
    {
        var file = Paths.NewFile("t.rtrace");
        using var process = Shell.TracingTo(file).Start("dotnet", Program, "Workloads.Forever", "0");
        try
        {
            var before = 0L;
            for (var reading = 0; reading < 8; reading++)
            {
                var rounds = int.Parse(process.StandardOutput.ReadLine()!) + 1;
                var all = TraceFile.Open(file).Statistics;
                Assert.True(
                    all.TotalCalls >= Math.Max(before, rounds * 3195L) && all is { DroppedCalls: 0, IsComplete: false }
                );
                before = all.TotalCalls;
                if (before > 20_000_000)
                {
                    break;
                }
            }
        }
        finally
        {
            process.Kill();
        }
    }
}
