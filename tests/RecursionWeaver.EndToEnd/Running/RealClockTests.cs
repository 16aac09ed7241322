namespace RecursionWeaver.EndToEnd.Running;

/// <summary>What the quick suite tests on a fake clock, on the real one.</summary>
public sealed class RealClockTests
{
    [Theory]
    [InlineData("guard")]
    [InlineData("trace")]
    public void Timeout_stops_what_is_shallow_but_exponential(string mode)
    {
        const string Fib = "public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);";
        var subject = Subject.Of(Fib, "--mode", mode, "--timeout", "50ms");

        Assert.Equal(LimitKind.Time, subject.Throws<RecursionLimitException>("Fib", 90).Kind);
    }

    [Fact]
    public void A_slow_call_among_many_quick_ones_has_its_time()
    {
        var subject = new Subject(
            Subject.Weave(
                Subject.Compile(
                    """
                    static int calls;
                    static int Fib(int n)
                    {
                        if (n < 2 && ++calls == 120_000) { Thread.Sleep(200); return -1; }
                        return n < 2 ? n : Math.Abs(Fib(n - 1)) + Math.Abs(Fib(n - 2));
                    }
                    public static void Run() { for (var round = 0; round < 20; round++) { Fib(18); Thread.Sleep(15); } Fib(24); }
                    """,
                    optimize: true
                ),
                "--mode",
                "trace"
            )
        );
        var calls = subject.Trace("Run").Roots[^1].SelfAndDescendants().ToList();

        Assert.Contains(calls, call => call.IsTimeEstimated);
        Assert.True(calls.Single(call => call.Result!.ToString() == "-1").Duration.TotalMilliseconds >= 199);
    }

    [Fact]
    public void A_wait_for_a_lock_of_the_runtime_runs_out()
    {
        var gate = new Hosting.Gate();
        using var held = gate.Enter();

        Assert.Equal(false, Subject.OnOwnThread(() => gate.Enter().IsHeld));
    }

    [SkippableFact]
    public void A_walk_through_symbolic_links_that_never_ends_is_noted_while_it_runs_and_no_story_is_guessed()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege there.");
        var trace = Paths.NewFile("case.rtrace");
        var shell = Shell.TracingTo(trace);
        shell.Variables["TMPDIR"] = Paths.NewFolder();
        bool ShowsRunaway() =>
            new FileInfo(trace) is { Exists: true, Length: > 1000 }
            && TraceFile.Open(trace).Diagnose() is [{ Cycle.Count: > 0 }, ..];

        using var process = shell.Start("dotnet", Cases.Woven("everyday"), "symlink-loop-two");
        var isShown = SpinWait.SpinUntil(() => process.WaitForExit(1000) || ShowsRunaway(), TimeSpan.FromMinutes(1));
        process.Kill();
        shell.Finish(process);

        var finding = TraceFile.Open(trace).Diagnose()[0];
        Assert.True(isShown);
        Assert.Equal(("runaway", Severity.Note, ""), (finding.Kind, finding.Severity, finding.Advice));
        Assert.Contains(Cases.Mark, Cases.LineOf(finding));
    }
}
