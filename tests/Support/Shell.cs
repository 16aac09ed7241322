using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using RecursionWeaver.Cli;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Tests.Support;

internal sealed record Outcome(int ExitCode, string Out, string Error)
{
    /// <summary>Without the lines of progress, which the tool prints only on a machine that is slow just then.</summary>
    public string Error { get; init; } =
        Regex.Replace(Error, "^rweave: (Reading|Analysing|Weaving)\\b.*…\n", "", RegexOptions.Multiline);

    public string All => Out + Error;

    public JsonElement Json => JsonDocument.Parse(Out).RootElement;

    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}:\n{All[..Math.Min(All.Length, 6000)]}");
        return this;
    }
}

/// <summary>Runs programs, in a folder of their own unless one is given.</summary>
internal sealed record Shell(string? Folder = null)
{
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(6);

    public Dictionary<string, string?> Variables { get; init; } = [];

    public string Input { get; init; } = "";

    public static Shell TracingTo(string destination) =>
        new() { Variables = { ["RECURSIONWEAVER_TRACE"] = destination } };

    /// <summary>Runs the tool inside this process.</summary>
    public static Outcome Rweave(params string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var exitCode = Tool.Run(arguments, new Terminal(output, error));
        return new Outcome(
            exitCode,
            Encoding.UTF8.GetString(output.ToArray()).ReplaceLineEndings("\n"),
            error.ToString().ReplaceLineEndings("\n")
        );
    }

    public Outcome Dotnet(params string[] arguments) => Run("dotnet", arguments);

    public Outcome Run(string program, params string[] arguments)
    {
        using var process = Start(program, arguments);
        return Finish(process);
    }

    public Outcome Finish(Process process)
    {
        var output = Task.Factory.StartNew(process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        var error = Task.Factory.StartNew(process.StandardError.ReadToEnd, TaskCreationOptions.LongRunning);
        if (Input.Length > 0)
        {
            process.StandardInput.Write(Input);
        }

        process.StandardInput.Close();
        if (!process.WaitForExit(Patience))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail(
                $"{string.Join(' ', process.StartInfo.ArgumentList)} did not end. It printed:\n{output.Result}"
            );
        }

        return new Outcome(
            process.ExitCode,
            output.Result.ReplaceLineEndings("\n"),
            error.Result.ReplaceLineEndings("\n")
        );
    }

    public Process Start(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Folder ?? Paths.NewFolder(),
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };

        // The build that runs the tests must not steer the builds that they start, nor outlive them.
        foreach (
            var inherited in start
                .Environment.Keys.Where(name => name.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase))
                .ToList()
        )
        {
            start.Environment.Remove(inherited);
        }

        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        start.Environment["DOTNET_CLI_UI_LANGUAGE"] = "en";
        start.Environment["RECURSIONWEAVER_TEST_STRICT"] = "1";

        // The repository's own build has run the analyzers, which would double the time of each build of a clone.
        start.Environment["RunAnalyzers"] = "false";

        // These spare a short build a tenth of its time. Woven programs run with the runtime's own defaults,
        // unless a test runner starts them.
        start.Environment["DOTNET_TieredPGO"] = start.Environment["DOTNET_EnableWriteXorExecute"] = arguments
            .Take(2)
            .Any(word => word is "build" or "publish" or "pack" or "restore" or "test" or "fix" or "weave" or "audit")
            ? "0"
            : null;

        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }
}
