using System.CommandLine;
using System.CommandLine.Parsing;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Weaving.Configuration;
using Spectre.Console;

namespace RecursionWeaver.Cli.Commands;

/// <summary>The report goes to standard error, so that standard output is the program's alone.</summary>
internal sealed class RunCommand : ToolCommand
{
    private const int MethodsShown = 10;

    private readonly Argument<string> program;
    private readonly Argument<string[]> programArguments = new("arguments")
    {
        Description = "What follows -- goes to the program.",
    };
    private readonly WeaveOptions options;

    public RunCommand(Terminal terminal)
        : base(
            terminal,
            "run",
            "Weave a temporary copy of a program, run it, and explain its trace.",
            "app.dll -- input.json"
        )
    {
        program = AddPath("program", "The program's .dll, or its .exe on .NET Framework.");
        Add(programArguments);
        options = new WeaveOptions(this, Mode.Trace);
    }

    protected override int Execute(ParseResult parsed)
    {
        var passedOn = ArgumentsForProgram(parsed);
        var (configuration, fingerprint) = options.Read(parsed);
        var source = new InputFolder(parsed.GetRequiredValue(program));
        var entry = source.Program
            ?? throw new BadInputException(
                $"{parsed.GetValue(program)} is not a program: that is a .dll with a .runtimeconfig.json beside "
                    + "it, or an .exe."
            );

        var copy = Directory.CreateTempSubdirectory("rweave-");
        using var signals = new Signals();
        try
        {
            var summaries = new FolderWeaver(source, configuration, Terminal).WriteTo(
                copy.FullName,
                new WeaveCache(fingerprint)
            );
            summaries.ForEach(Terminal.Note);
            var started = DateTime.UtcNow;
            if (signals.ExitCode is { } interrupted)
            {
                return interrupted;
            }

            var (processId, exitCode) = ChildProgram.Run(Path.Combine(copy.FullName, entry), passedOn, signals);
            Report(processId, exitCode, started);
            return exitCode;
        }
        finally
        {
            copy.Delete(recursive: true);
        }
    }

    private string[] ArgumentsForProgram(ParseResult parsed)
    {
        var all = parsed.GetValue(programArguments) ?? [];
        var afterDashes = parsed.Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash).Skip(1).Count();
        if (all.SkipLast(afterDashes).FirstOrDefault(argument => argument.StartsWith('-')) is { } stray)
        {
            throw new BadInputException(
                $"'{stray}' is not an option of this command. Put the program's own options after --."
            );
        }

        return all;
    }

    private void Report(int processId, int exitCode, DateTime started)
    {
        Terminal.Error.WriteLine();
        if (TraceInput.WrittenBy(processId, started) is not var (path, trace))
        {
            Terminal.Note(
                $"The program ended with exit code {exitCode}, and wrote no trace: it made no traced call, or "
                    + "tracing is off."
            );
            return;
        }

        Terminal.Note($"The program ended with exit code {exitCode}. Its trace is {path}");
        SummaryReport.Print(trace, Terminal.StyledError, MethodsShown);
        Terminal.StyledError.WriteLine();
        FindingsReport.Print(trace.Diagnose(), Terminal.StyledError);
    }
}
