namespace RecursionWeaver.Tests.Tracing;

public sealed class StorageTests
{
    private static readonly string Program = Subject.Program("--mode trace");

    [Fact]
    public void Unset_a_process_writes_one_file_under_recursion_traces_and_says_so()
    {
        var folder = Paths.NewFolder();
        var outcome = new Shell(folder).Dotnet(Program, "Workloads.Fib", "4").Succeeded();

        var file = Assert.Single(Directory.GetFiles(Path.Combine(folder, "recursion-traces"), "*.rtrace"));
        Assert.Contains(Path.GetFileName(file), Assert.Single(outcome.Error.TrimEnd().Split('\n')));
        Assert.True(
            OperatingSystem.IsWindows()
                || File.GetUnixFileMode(file) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)
        );
        Assert.Equal(
            9,
            new Shell(folder).Dotnet(Paths.Tool, "summary", "--json").Json.GetProperty("totalCalls").GetInt32()
        );
    }

    [Theory]
    [InlineData("--mode trace", "OFF")]
    [InlineData("--mode guard", null)]
    public void Off_and_Guard_write_nothing(string options, string? destination)
    {
        var folder = Paths.NewFolder();
        var shell = new Shell(folder) { Variables = { ["RECURSIONWEAVER_TRACE"] = destination } };

        Assert.Equal("832040\n", shell.Dotnet(Subject.Program(options), "Workloads.Fib", "30").All);
        Assert.Empty(Directory.GetFileSystemEntries(folder));
    }

    [Fact]
    public void Recording_primitives_allocates_nothing()
    {
        foreach (var optimize in new[] { false, true })
        {
            Assert.Equal(
                "0\n",
                Shell
                    .TracingTo(Paths.NewFolder())
                    .Dotnet(Subject.Program("--mode trace", optimize), "Workloads.Allocated", "8")
                    .Out
            );
        }
    }

    [Fact]
    public void The_default_folder_keeps_twenty_traces_and_removes_only_those()
    {
        var folder = Paths.NewFolder();
        var traces = Path.Combine(folder, "recursion-traces");
        string[] others = ["notes.txt", "keep-me.rtrace", "App-20200101-000000000-99.rtrace"];
        foreach (
            var name in others.Concat(Enumerable.Range(1, 30).Select(index => $"App-20200101-000000000-{index}.rtrace"))
        )
        {
            var path = Paths.Write(traces, name, name.Contains("-99.") ? "not a trace" : "RWTRACE\n");
            File.SetLastWriteTimeUtc(path, new DateTime(others.Contains(name) ? 2019 : 2020, 1, 1));
        }

        new Shell(folder).Dotnet(Program, "Workloads.Fib", "4").Succeeded();

        Assert.Equal(
            20 + others.Length,
            Directory.GetFiles(traces).Count(file => !file.EndsWith(".gitignore", StringComparison.Ordinal))
        );
        Assert.All(others, name => Assert.True(File.Exists(Path.Combine(traces, name))));
    }

    [Theory]
    [InlineData("0", false)]
    [InlineData("2", true)]
    public void A_trace_that_was_never_closed_is_removed_last_only_if_it_shows_a_failure(string how, bool isKept)
    {
        var folder = Paths.NewFolder();
        var traces = Path.Combine(folder, "recursion-traces");
        Assert.NotEqual(0, new Shell(folder).Dotnet(Program, "Workloads.Die", how).ExitCode);
        var oldest = Assert.Single(Directory.GetFiles(traces, "*.rtrace"));
        Assert.False(TraceFile.Open(oldest).IsClosed);
        File.SetLastWriteTimeUtc(oldest, new DateTime(2020, 1, 1));
        foreach (var index in Enumerable.Range(1, 20))
        {
            var healthy = Path.Combine(traces, $"App-20200101-000000000-{index}.rtrace");
            File.Copy(Traces.Fib4, healthy);
        }

        new Shell(folder).Dotnet(Program, "Workloads.Fib", "4").Succeeded();

        Assert.Equal(isKept, File.Exists(oldest));
    }

    [Fact]
    public void The_cap_keeps_the_start_and_the_latest_calls_with_their_ancestors_and_counts_the_rest()
    {
        const long Calls = 1_664_079 + 3001 + 7_049_155;
        var file = Paths.NewFile("t.rtrace");
        var shell = Shell.TracingTo(file);
        shell.Variables["RECURSIONWEAVER_MAX_MB"] = "1";
        shell.Dotnet(Program, "Workloads.Buried", "3000", "8192").Succeeded();

        var trace = TraceFile.Open(file);
        var last = trace.ReadEvents().Last(next => !next.IsExit).Call;
        Assert.InRange(new FileInfo(file).Length, 900_000, 1 << 20);
        Assert.Empty(trace.Problems);
        Assert.Equal(
            (Calls, false),
            (trace.Statistics.TotalCalls + trace.Statistics.DroppedCalls, trace.Statistics.IsComplete)
        );
        Assert.InRange(trace.Statistics.DroppedCalls, Calls / 2, Calls);
        Assert.Equal("Fib(n: 29)", trace.ReadEvents().First().Call.CallText);
        Assert.Equal(
            Enumerable
                .Range(0, 3001)
                .Reverse()
                .Select(depth => $"Dig(depth: {depth})")
                .Concat(Enumerable.Range(0, 17).Select(half => $"Fib(n: {32 - (2 * half)})")),
            last.Path().Select(call => call.CallText)
        );
        Assert.Contains("calls dropped", Shell.Rweave("summary", file).Out);
    }

    [Fact]
    public void Sixty_four_threads_are_counted_exactly()
    {
        var file = Paths.NewFile("t.rtrace");
        Shell.TracingTo(file).Dotnet(Program, "Workloads.Threads", "64").Succeeded();

        Assert.Equal(
            (64 * (15 + 57_313L), 64, true),
            TraceFile.Open(file).Statistics is var all ? (all.TotalCalls, all.Threads, all.IsComplete) : default
        );
    }

    [Theory]
    [InlineData("recursion-traces/", "*\n")]
    [InlineData("mine/", "/.gitignore\n*.rtrace\n")]
    public void A_new_folder_whose_name_ends_in_a_slash_is_hidden_from_git(string name, string rules)
    {
        var folder = Path.Combine(Paths.NewFolder(), name);

        Shell.TracingTo(folder).Dotnet(Program, "Workloads.Fib", "4").Succeeded();

        Assert.Equal(rules, File.ReadAllText(Path.Combine(folder, ".gitignore")));
    }

    [Fact]
    public void Ten_thousand_short_lived_threads_share_their_buffers()
    {
        var file = Paths.NewFile("t.rtrace");
        var megabytes = int.Parse(
            Shell.TracingTo(file).Dotnet(Program, "Workloads.ShortLivedThreads", "10000").Succeeded().Out
        );

        Assert.Equal(
            (90_000L, 10_000, true),
            TraceFile.Open(file).Statistics is var all ? (all.TotalCalls, all.Threads, all.IsComplete) : default
        );
        Assert.InRange(new FileInfo(file).Length, 0, 3 << 20);
        Assert.InRange(megabytes, 1, 200);
    }

    [Theory]
    [InlineData("")]
    [InlineData("same.rtrace")]
    public void Processes_given_the_same_place_each_get_a_file(string name)
    {
        var folder = Paths.NewFolder();
        var shell = Shell.TracingTo(Path.Combine(folder, name));
        var processes = Enumerable
            .Range(0, 4)
            .Select(_ => shell.Start("dotnet", Program, "Workloads.Die", "4"))
            .ToList();
        processes.ForEach(process => Assert.Equal("waiting", process.StandardOutput.ReadLine()));
        processes.ForEach(process => process.Kill());

        Assert.Equal(
            [13, 13, 13, 13],
            Directory.GetFiles(folder).Select(file => TraceFile.Open(file).Statistics.TotalCalls)
        );
    }

    [Fact]
    public void An_old_trace_is_replaced_and_any_other_file_is_not()
    {
        var (trace, letter) = (Paths.NewFile("t.rtrace"), Paths.Write(Paths.NewFolder(), "letter.txt", "Dear Ada"));
        Shell.TracingTo(trace).Dotnet(Program, "Workloads.Fib", "20").Succeeded();
        Shell.TracingTo(trace).Dotnet(Program, "Workloads.Fib", "4");

        Assert.Equal(9, TraceFile.Open(trace).Statistics.TotalCalls);
        AssertOneWarning(Shell.TracingTo(letter).Dotnet(Program, "Workloads.Fib", "30"), "is not a trace");
        AssertOneWarning(
            Shell.TracingTo(Path.Combine(letter, "below.rtrace")).Dotnet(Program, "Workloads.Fib", "30"),
            "cannot trace to"
        );
        Assert.Equal("Dear Ada", File.ReadAllText(letter));
    }

    [Fact]
    public void A_deleted_file_costs_one_warning() =>
        AssertOneWarning(
            Shell.TracingTo(Paths.NewFile("t.rtrace")).Dotnet(Program, "Workloads.Deleted", "30"),
            "was deleted"
        );

    private static void AssertOneWarning(Outcome outcome, string cause)
    {
        Assert.Equal("832040\n", outcome.Succeeded().Out);
        Assert.Contains(cause, Assert.Single(outcome.Error.TrimEnd().Split('\n')));
    }
}
