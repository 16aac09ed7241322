using System.Diagnostics;

namespace RecursionWeaver.EndToEnd.Tooling;

/// <summary>A command that is interrupted leaves no file of its own, and no program running.</summary>
public sealed class SignalTests
{
    [SkippableTheory]
    [InlineData("INT")]
    [InlineData("HUP")]
    [InlineData("QUIT")]
    public void Run_passes_a_signal_on_and_cleans_up(string signal)
    {
        var app = new Compiler("App") { IsProgram = true }.Source(
            "Console.WriteLine(Environment.ProcessId + Down(2)); Thread.Sleep(-1); static int Down(int n) => n == 0 ? 0 : Down(n - 1);"
        );
        var (shell, scratch) = WithOwnTemporaryFolder();
        using var tool = Start(shell, "run", app);
        var child = tool.StandardOutput.ReadLine();

        Assert.Contains("The program ended with exit code", Interrupt(shell, tool, signal).Error);

        Assert.NotEqual(0, shell.Run("sh", "-c", $"kill -0 {child}").ExitCode);
        Assert.Empty(Directory.GetDirectories(scratch, "rweave-*"));
    }

    [SkippableTheory]
    [InlineData("INT", 130)]
    [InlineData("TERM", 143)]
    public void A_signal_reaches_the_program_and_the_report_still_comes(string signal, int exitCode)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This needs GNU env.");
        var shell = new Shell();

        // A test run in the background inherits an ignored SIGINT, and a terminal would be taken to have sent it.
        using var process = shell.Start(
            SystemSoftware.Require("env"),
            "--default-signal",
            "dotnet",
            Paths.Tool,
            "run",
            Subject.Program("--mode off"),
            "--",
            "Workloads.Die",
            "4"
        );
        Assert.Equal("waiting", process.StandardOutput.ReadLine());
        shell.Run("sh", "-c", $"kill -{signal} {process.Id}").Succeeded();
        var outcome = shell.Finish(process);

        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains("4 calls never ended", outcome.Error);
    }

    [SkippableFact]
    public void A_program_stopped_by_SIGTERM_ends_as_it_does_unwoven_and_its_trace_is_no_failure()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The signal is sent by Linux's tools.");
        var trace = Paths.NewFile("t.rtrace");
        int Terminate(string options)
        {
            var shell = Shell.TracingTo(trace);
            using var program = shell.Start("dotnet", Subject.Program(options), "Workloads.Die", "4");
            Assert.Equal("waiting", program.StandardOutput.ReadLine());
            return Interrupt(shell, program, "TERM").ExitCode;
        }

        Assert.Equal(Terminate("--mode off"), Terminate("--mode trace"));

        Assert.Equal(13, TraceFile.Open(trace).Statistics.TotalCalls);
        Assert.False(Storage.ExistingTrace.HoldsFailure(new FileInfo(trace)));
        Assert.Contains("stopped by a signal", Shell.Rweave("diagnose", trace).Succeeded().Out);
    }

    [SkippableFact]
    public void Ctrl_C_typed_at_a_terminal_reaches_the_program_once()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This needs util-linux's script.");
        var app = new Compiler("App") { IsProgram = true }.Source(
            """
            var signals = 0;
            Console.CancelKeyPress += (_, press) => press.Cancel = Interlocked.Increment(ref signals) > 0;
            Console.WriteLine($"waiting {F(3)}");
            SpinWait.SpinUntil(() => signals > 0);
            Thread.Sleep(500);
            return 40 + signals;
            static int F(int n) => n == 0 ? 0 : F(n - 1) + 1;
            """
        );
        var shell = new Shell { Input = "\u0003" };

        using var terminal = shell.Start(
            SystemSoftware.Require("script"),
            "-qefc",
            $"exec env --default-signal dotnet '{Paths.Tool}' run '{app}'",
            "/dev/null"
        );
        while (terminal.StandardOutput.ReadLine()?.Contains("waiting 3") == false) { }
        var outcome = shell.Finish(terminal);

        Assert.Equal(41, outcome.ExitCode);
        Assert.Contains("App: 4 calls", outcome.Out);
    }

    [SkippableTheory]
    [InlineData("layered", "empty-quarters")]
    [InlineData("layered", "page-token-stale")]
    [InlineData("applications", "visits-twice")]
    public void A_hang_that_was_interrupted_is_explained_with_the_line_to_edit_first(string folder, string name)
    {
        var (shell, scratch) = WithOwnTemporaryFolder();
        var trace = shell.Variables["RECURSIONWEAVER_TRACE"] = Paths.NewFile("hang.rtrace");
        using var tool = Start(shell, "run", "--explain", Cases.Compiled(folder), name);
        bool IsStuck() =>
            new FileInfo(trace) is { Exists: true, Length: > 1000 }
            && TraceFile
                .Open(trace)
                .Diagnose()
                .Any(finding => finding.Reached is { } call && (call.Depth > 20 || finding.Cycle.Count == 0));
        while (!tool.WaitForExit(500) && !IsStuck()) { }

        var explained = new Explained(Interrupt(shell, tool, "INT"), trace);

        Assert.True(explained.Findings.Count == 1, explained.Run.All);
        Assert.Equal(0, Explained.RankOfMark(explained.Findings[0]));
        Assert.Empty(Directory.GetDirectories(scratch, "rweave-*"));
    }

    [SkippableFact]
    public void Input_that_was_typed_is_said_not_to_be_repeatable()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This needs util-linux's script.");
        var app = new Compiler("App") { IsProgram = true }.Source(
            "try { Down(int.Parse(Console.ReadLine())); } catch (Exception) { } static int Down(int n) => n == 0 ? 0 : 1 + Down(n - 2);"
        );

        var outcome = new Shell { Input = "7\n" }.Run(
            SystemSoftware.Require("script"),
            "-qefc",
            $"dotnet '{Paths.Tool}' run --explain '{app}'",
            "/dev/null"
        );

        Assert.Matches("(?s)what was typed cannot be repeated.*missed-base-case", outcome.Out);
        Assert.DoesNotContain("Running the program again", outcome.Out);
    }

    [SkippableTheory]
    [InlineData("INT", "export")]
    [InlineData("HUP", "weave")]
    public void A_partial_output_is_removed(string signal, string command)
    {
        var (shell, folder) = (WithOwnTemporaryFolder().Shell, Paths.NewFolder());
        string[] input =
            command == "export"
                ? [Traces.Of("Fib", 30), "--format", "json"]
                : [typeof(Microsoft.CodeAnalysis.CSharp.CSharpCompilation).Assembly.Location];
        using var tool = Start(shell, [command, .. input, "--out", Path.Combine(folder, "result")]);
        Assert.True(
            SpinWait.SpinUntil(() => Directory.GetFileSystemEntries(folder).Length > 0, TimeSpan.FromMinutes(1))
        );

        Assert.NotEqual(0, Interrupt(shell, tool, signal).ExitCode);

        Assert.Empty(Directory.GetFileSystemEntries(folder));
    }

    private static (Shell Shell, string Folder) WithOwnTemporaryFolder()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The signals are sent by Linux's tools.");
        var folder = Paths.NewFolder();
        return (new Shell { Variables = { ["TMPDIR"] = folder }, Patience = TimeSpan.FromMinutes(1) }, folder);
    }

    /// <summary>Tests may run in the background, where signals are ignored, or on a terminal, which sends its own.</summary>
    private static Process Start(Shell shell, params string[] arguments) =>
        shell.Start(SystemSoftware.Require("setsid"), ["env", "--default-signal", "dotnet", Paths.Tool, .. arguments]);

    private static Outcome Interrupt(Shell shell, Process tool, string signal)
    {
        shell.Run("sh", "-c", $"kill -{signal} {tool.Id}").Succeeded();
        return shell.Finish(tool);
    }
}
