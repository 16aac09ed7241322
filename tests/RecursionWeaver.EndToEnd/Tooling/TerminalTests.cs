namespace RecursionWeaver.EndToEnd.Tooling;

/// <summary>The tool prints to a terminal, or to a pipe of the shell.</summary>
public sealed class TerminalTests
{
    [SkippableFact]
    public void A_closed_pipe_ends_the_tool_quietly()
    {
        var outcome = new Shell().Run(
            SystemSoftware.Require("bash"),
            "-c",
            "set -o pipefail; dotnet \"$0\" tree \"$1\" | head -n 1",
            Paths.Tool,
            Traces.Of("Fib", 22)
        );

        Assert.Equal((0, "┌─ Fib(n: 22)\n"), (outcome.ExitCode, outcome.All));
    }

    [SkippableFact]
    public void All_of_the_output_reaches_a_pipe_that_does_not_block()
    {
        const string Script = """
            const child = require("child_process").spawn("dotnet", process.argv.slice(1), { stdio: "inherit" });
            child.on("spawn", () => process.stdout.write(""));
            """;
        var (node, trace) = (SystemSoftware.Require("node", "nodejs"), Traces.Of("Fib", 18));

        var outcome = new Shell().Run(
            "sh",
            "-c",
            "\"$0\" -e \"$1\" \"$2\" tree \"$3\" | (sleep 2; cat)",
            node,
            Script,
            Paths.Tool,
            trace
        );

        Assert.Equal(Shell.Rweave("tree", trace).Out.Length, outcome.Out.Length);
    }

    [SkippableTheory]
    [InlineData("", true)]
    [InlineData("1", false)]
    public void Colour_follows_the_terminal_and_NO_COLOR(string noColor, bool coloured)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The options of 'script' differ elsewhere.");
        var shell = new Shell { Variables = { ["NO_COLOR"] = noColor, ["TERM"] = "xterm" } };

        var onTerminal = shell
            .Run(
                SystemSoftware.Require("script"),
                "-qc",
                $"dotnet '{Paths.Tool}' diagnose '{Traces.Mixed}'",
                "/dev/null"
            )
            .Out;

        Assert.Contains("missed-base-case", onTerminal);
        Assert.Equal(coloured, System.Text.RegularExpressions.Regex.IsMatch(onTerminal, "\u001b\\[[0-9;]*m"));
        Assert.DoesNotContain('\u001b', shell.Dotnet(Paths.Tool, "diagnose", Traces.Mixed).Out);
    }
}
