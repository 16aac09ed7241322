namespace RecursionWeaver.Tests.Tracing;

/// <summary>Whatever is done to the trace, and from however many threads, the program gets its own answer.</summary>
public sealed class StressTests
{
    /// <summary>It has the name and the key of the tests, so that it may give the runtime a stream that fails.</summary>
    private static readonly string Program = Subject.Weave(
        new Compiler("RecursionWeaver.Tests")
        {
            IsProgram = true,
            Options = options =>
                options.WithCryptoKeyFile(Paths.InRepository("RecursionWeaver.snk")).WithPublicSign(true),
        }.Fixtures("Cases/stress"),
        "--mode",
        "trace"
    );

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_program_finishes_with_the_right_answer(int seed)
    {
        var folder = Paths.NewFolder();

        var outcome = new Shell(folder) { Patience = TimeSpan.FromMinutes(2) }
            .Dotnet(Program, "mix", $"{seed}")
            .Succeeded();

        var traces = Directory.GetFiles(folder, "*.rtrace");
        Assert.Matches(@"wrong answers: 0\n$", outcome.Out);
        Assert.Contains("The disk is on fire", outcome.Error);
        Assert.NotEmpty(traces);
        Assert.All(traces, file => Assert.Empty(TraceFile.Open(file).Problems));
    }

    [Theory]
    [InlineData("own-lock")]
    [InlineData("interrupt")]
    [InlineData("woven-handler")]
    public void What_the_program_does_around_a_traced_call_goes_as_it_does_unwoven(string name) =>
        Assert.EndsWith(
            "finished\n",
            new Shell { Patience = TimeSpan.FromMinutes(1) }
                .Dotnet(Program, name)
                .Succeeded()
                .Out
        );

    [Fact]
    public void A_handler_that_waits_under_a_lock_of_the_runtime_costs_only_the_trace()
    {
        var shell = new Shell { Patience = TimeSpan.FromMinutes(1), Variables = { ["IMPATIENT"] = "1" } };

        var outcome = shell.Dotnet(FakeTime.For(Program), "first-chance").Succeeded();

        Assert.EndsWith("finished\n", outcome.Out);
        Assert.Contains("The program goes on untraced.", outcome.Error);
    }

    [Fact]
    public void Where_file_locks_do_not_hold_a_trace_in_use_is_left_alone()
    {
        var folder = Paths.NewFolder();
        var shell = Shell.TracingTo(Path.Combine(folder, "same.rtrace"));
        shell.Variables["DOTNET_SYSTEM_IO_DISABLEFILELOCKING"] = "1";
        using var first = shell.Start("dotnet", Subject.Program("--mode trace"), "Workloads.Die", "4");
        Assert.Equal("waiting", first.StandardOutput.ReadLine());

        shell.Dotnet(Subject.Program("--mode trace"), "Workloads.Fib", "4").Succeeded();
        first.Kill();

        Assert.Equal(
            [9, 13],
            Directory.GetFiles(folder).Select(file => TraceFile.Open(file).Statistics.TotalCalls).Order()
        );
    }
}
