using System.Diagnostics;

namespace RecursionWeaver.Tests.Tooling;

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
