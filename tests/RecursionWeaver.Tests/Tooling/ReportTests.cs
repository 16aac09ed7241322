namespace RecursionWeaver.Tests.Tooling;

public sealed class ReportTests
{
    private static readonly string[] Readers = ["tree", "summary", "diagnose", "view"];

    [Fact]
    public void A_trace_that_is_too_large_for_the_tools_memory_is_refused()
    {
        var subject = Subject.Traced(
            "public static int Down(int n) => n == 0 ? 0 : Down(n - 1) + 1;",
            "--on-overflow",
            "continue"
        );

        // At its limit, the server collector of .NET 10 itself crashes about once in 250 runs.
        var shell = new Shell { Variables = { ["DOTNET_GCHeapHardLimit"] = "0x4000000", ["DOTNET_gcServer"] = "0" } };

        var outcome = shell.Dotnet(Paths.Tool, "summary", subject.TraceToFile("Down", 600_000));

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("The input needs more than the 64 MB of memory", outcome.Error);
    }

    [Fact]
    public void Summary_has_the_designed_keys()
    {
        var json = Shell.Rweave("summary", Traces.Fib4, "--json").Succeeded().Json;

        Assert.Equal(
            """{"totalCalls":9,"maxDepth":3,"callsByName":{"S.Fib":9},"failedCalls":0,"complete":true""",
            string.Concat(json.GetRawText().Where(letter => !char.IsWhiteSpace(letter))).Split(",\"unfinished")[0]
        );
    }

    [Fact]
    public void Diagnose_gives_exit_code_1_for_an_error_and_points_at_a_call_that_tree_can_open()
    {
        var outcome = Shell.Rweave("diagnose", Traces.Mixed, "--json");
        var finding = outcome.Json.GetProperty("findings")[0];

        Assert.Equal(
            (1, "missed-base-case", "error", "S.Runaway"),
            (
                outcome.ExitCode,
                $"{finding.GetProperty("kind")}",
                $"{finding.GetProperty("severity")}",
                $"{finding.GetProperty("method")}"
            )
        );
        Assert.StartsWith(
            "┌─ Runaway(n: -1)\n",
            Shell.Rweave("tree", Traces.Mixed, "--root", $"{finding.GetProperty("call")}").Out
        );
        Assert.Equal(0, Shell.Rweave("diagnose", Traces.Of("Fib", 10)).ExitCode);
    }

    [Fact]
    public void A_cycle_of_long_names_is_printed_without_namespaces()
    {
        var space = $"Company.{new string('N', 50)}";
        var library = new Compiler().Source(
            $"namespace {space}; public class T {{ public static int A() => B() + 1; static int B() => A() + 1; }}"
        );
        var woven = new Subject(Subject.Weave(library, "--mode", "trace", "--max-depth", "20"));

        Assert.Contains("  Cycle: T.A → T.B\n", Shell.Rweave("diagnose", woven.TraceToFile($"{space}.T.A")).Out);
    }

    [Fact]
    public void Diff_gives_exit_code_1_where_runs_part()
    {
        var outcome = Shell.Rweave("diff", Traces.Fib4, Traces.Of("Fib", 5), "--json");

        Assert.Equal((1, "wrong-calls"), (outcome.ExitCode, outcome.Json.GetProperty("kind").GetString()));
        Assert.Equal(0, Shell.Rweave("diff", Traces.Fib4, Traces.Of("Fib", 4)).ExitCode);
    }

    [Theory]
    [InlineData(
        "--depth 1",
        "┌─ Fib(n: 4)|│ ├─ Fib(n: 3)|│ │ ┆ 4 calls not shown|│ │ └→ 2|│ ├─ Fib(n: 2)|│ │ ┆ 2 calls not shown|│ │ └→ 1|│ └→ 3|"
    )]
    [InlineData(
        "--first 2",
        "┌─ Fib(n: 4)|│ ├─ Fib(n: 3)|│ │ ┆ 4 calls not shown|│ │ └→ 2|│ ┆ 3 calls not shown|│ └→ 3|"
    )]
    [InlineData("--root 7 --ids", "┌─ Fib(n: 2)  #7|│ ├─ Fib(n: 1)  #8|│ │ └→ 1|│ ├─ Fib(n: 0)  #9|│ │ └→ 0|│ └→ 1|")]
    [InlineData("--failed", "")]
    [InlineData("--method Other", "")]
    public void Tree_options_choose_the_calls(string options, string expected) =>
        Assert.Equal(
            expected,
            Shell.Rweave(["tree", Traces.Fib4, .. options.Split(' ')]).Succeeded().Out.Replace('\n', '|')
        );

    [Fact]
    public void Tree_shows_failed_calls_folded_and_one_method_alone()
    {
        var failed = Shell.Rweave("tree", Traces.Mixed, "--failed").Out;

        Assert.Contains("┆ Runaway: 496 calls folded, down to depth 500", failed);
        Assert.EndsWith("┌─ Never(n: 1)\n│ ├─ Never(n: 0)\n│ │ └… unfinished\n│ └… unfinished\n", failed);
        Assert.Equal(30, Shell.Rweave("tree", Traces.Mixed, "--method", "fan").Out.Count(letter => letter == '\n'));
    }

    [Fact]
    public void A_deep_chain_works_in_every_command() => DeepChain.AssertEveryCommandWorks(30_000);

    [Fact]
    public void Recorded_text_stays_text_in_a_terminal()
    {
        foreach (var command in new[] { "tree", "summary", "diagnose" })
        {
            var output = Shell.Rweave(command, Traces.WithHostileText).Out;

            Assert.Contains(@"</script><b id=""pwned"">\u001b[31m[red]\N &amp; ", output);
            Assert.DoesNotContain(output, letter => letter is '\u001b' or '\u202e' or '\ufffd');
            Assert.DoesNotContain('\u001b', Shell.Rweave(command, Traces.WithHostileText, "--json").Json.GetRawText());
        }
    }

    [Theory]
    [InlineData(null, "does not exist")]
    [InlineData("", "is empty, so it is not a RecursionWeaver trace")]
    [InlineData("Dear Ada, this is a letter.", "is not a RecursionWeaver trace")]
    [InlineData("RWTRACE\n\u0004\0\0\0", "is of trace format 4, and this version reads up to 3")]
    public void A_file_that_cannot_be_read_gets_one_line_and_exit_code_2(string? content, string message)
    {
        var file = content is null ? Paths.NewFile("x.rtrace") : Paths.Write(Paths.NewFolder(), "x.rtrace", content);

        Assert.All(Readers, command => AssertRefused(Shell.Rweave(command, file), $"x.rtrace {message}"));
    }

    [Theory]
    [InlineData("frobnicate", "'frobnicate' is not understood here. See 'rweave --help'.")]
    [InlineData("tree TRACE --depth deep", "--depth is 'deep', and must be a whole number from 0 up")]
    [InlineData("tree --dept", "'--dept' is not an option of this command")]
    [InlineData("tree TRACE --root 10", "has no call with the id 10")]
    [InlineData("summary FOLDER", "There is no .rtrace file in")]
    [InlineData("export TRACE --format xml --out x", "Use one of json, perfetto, speedscope, dot, parquet")]
    [InlineData("export TRACE --format json --out TRACE", "no trace is ever overwritten")]
    [InlineData("export TRACE --format json", "--out")]
    [InlineData("weave FOLDER --out x --mode fast", "--mode 'fast' is not valid. Use one of Off, Guard, Trace.")]
    [InlineData("run TRACE --verbose", "Put the program's own options after --")]
    [InlineData("run TRACE", "is not a program")]
    public void Bad_usage_gets_one_line_and_exit_code_2(string command, string message) =>
        AssertRefused(
            Shell.Rweave([
                .. command
                    .Split(' ')
                    .Select(word =>
                        word switch
                        {
                            "TRACE" => Traces.Fib4,
                            "FOLDER" => Paths.NewFolder(),
                            _ => word,
                        }
                    ),
            ]),
            message
        );

    [Fact]
    public void A_folder_stands_for_its_newest_trace()
    {
        var folder = Paths.NewFolder();
        File.Copy(Traces.Mixed, Path.Combine(folder, "z.rtrace"));
        File.Copy(Traces.Fib4, Path.Combine(folder, "a.rtrace"));
        File.SetLastWriteTimeUtc(Path.Combine(folder, "z.rtrace"), DateTime.UnixEpoch);

        Assert.Contains(": 9 calls", Shell.Rweave("summary", folder).Out);
    }

    internal static void AssertRefused(Outcome outcome, string message)
    {
        Assert.Contains(message, outcome.Error);
        Assert.Equal((2, "", 1), (outcome.ExitCode, outcome.Out, outcome.Error.Count(letter => letter == '\n')));
    }

    [Theory]
    [InlineData(999, "^$")]
    [InlineData(1000, @"^rweave: Reading big.rtrace: \d+%…\s+$")]
    public void After_a_second_a_terminal_is_told_how_far_the_reading_has_come(int milliseconds, string told)
    {
        using var error = new StringWriter();
        var clock = new StoppedClock();
        var progress = new Cli.Output.Progress(new(Stream.Null, error, errorIsScreen: true), clock);
        var trace = TraceFile.Open(Traces.Of("Fib", 22));

        clock.Milliseconds = milliseconds;
        trace.ReportProgressTo(share => progress.Reading("big.rtrace", share, streams: false));

        Assert.Equal(57_313, trace.Statistics.TotalCalls);
        Assert.Matches(told, error.ToString());
    }

    private sealed class StoppedClock : TimeProvider
    {
        public int Milliseconds { get; set; }

        public override long TimestampFrequency => 1000;

        public override long GetTimestamp() => Milliseconds;
    }
}
