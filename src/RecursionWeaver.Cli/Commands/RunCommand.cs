using System.CommandLine;
using System.CommandLine.Parsing;
using RecursionWeaver.Auditing.Logs;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Configuration;
using Spectre.Console;

namespace RecursionWeaver.Cli.Commands;

/// <summary>The report goes to standard error, so that standard output is the program's alone.</summary>
internal sealed class RunCommand : ToolCommand
{
    private const int MethodsShown = 10;
    private const int Aborted = 134;
    private const int OverflowOnWindows = unchecked((int)0xC00000FD);

    private readonly Argument<string> program;
    private readonly Argument<string[]> programArguments = new("arguments")
    {
        Description = "What follows -- goes to the program.",
    };
    private readonly Option<bool> explain;
    private readonly WeaveOptions options;

    public RunCommand(Terminal terminal)
        : base(terminal, "run", "Run a program with woven code, and explain its trace.", "app.dll -- input.json")
    {
        program = AddPath("program", "A program, a project, a folder with one of these, or a .cs file.");
        Add(programArguments);
        explain = AddExplain();
        options = new WeaveOptions(this, Mode.Trace);
    }

    protected override int Execute(ParseResult parsed)
    {
        var passedOn = ArgumentsForProgram(parsed);
        var (configuration, fingerprint) = options.Read(parsed);
        var (found, prefersLauncher) = ProgramFinder.Find(parsed.GetRequiredValue(program), passedOn, Terminal);
        var source = options.Open(found, parsed, configuration);
        var entry =
            source.Program
            ?? throw new BadInputException(
                $"{parsed.GetValue(program)} is not a program: that is a .dll with a .runtimeconfig.json beside "
                    + "it, or an .exe."
            );

        using var signals = new Signals();
        var errors = new ErrorRelay(Console.OpenStandardError());
        (int ProcessId, int ExitCode) child;
        DateTime started;
        string[] dump;
        using (var copy = new ProgramCopy(source, Terminal))
        {
            var cache = new WeaveCache(fingerprint);
            copy.Fill();
            new FolderWeaver(source, configuration, Terminal).WeaveIn(copy.Root, cache).ForEach(Terminal.Note);
            copy.Redirect(cache);
            if (signals.ExitCode is { } interrupted)
            {
                return interrupted;
            }

            started = DateTime.UtcNow;
            string[] command =
            [
                .. ChildProgram.CommandFor(Path.Combine(copy.Root, entry), prefersLauncher),
                .. passedOn,
            ];
            var input =
                parsed.GetValue(explain) && Console.IsInputRedirected
                    ? new InputRecord(Console.OpenStandardInput())
                    : null;
            child = ChildProgram.Run(ChildProgram.StartOf(command, started), signals, errors, input);
            dump = child.ExitCode is Aborted or OverflowOnWindows ? errors.Dump : [];
            if (dump.Length == 0)
            {
                errors.Release();
            }

            var took = DateTime.UtcNow - started;
            SecondRun.Attempt(
                parsed.GetValue(explain) ? TraceSet.WrittenBy(child.ProcessId, started, source.Root).Runaways : [],
                Terminal,
                again =>
                {
                    signals.ExpectAnother();
                    copy.Change(() => again.Prepare(copy.Root, source, isOfTests: false));
                    if (IsRepeatable(input, again))
                    {
                        Terminal.Note("Running the program again, to watch the runaway. What it prints is not shown.");
                        again.Run(command, took, signals, input);
                    }
                }
            );
            signals.ChildEnded();
        }

        Report(TraceSet.WrittenBy(child.ProcessId, started, source.Root), child.ExitCode, parsed.GetValue(explain));
        foreach (
            var line in OverflowFinder
                .AllIn(dump)
                .Take(1)
                .SelectMany(text => new OverflowDump(text, source).Explain(added => CommandLineWith(added, parsed)))
        )
        {
            Terminal.Error.WriteLine(SafeText.Escape(line));
        }

        return child.ExitCode;
    }

    private static string CommandLineWith(string options, ParseResult parsed)
    {
        var words = parsed
            .Tokens.Skip(1)
            .Select(token =>
                token.Value.All(letter => char.IsLetterOrDigit(letter) || "-_./\\:=".Contains(letter))
                    ? token.Value
                    : $"\"{token.Value}\""
            );
        return $"rweave run {options} {string.Join(' ', words)}";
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

    private bool IsRepeatable(InputRecord? input, SecondRun again)
    {
        var isRepeatable = input?.IsWhole ?? !again.ReadsConsole;
        if (!isRepeatable)
        {
            Terminal.Warn(
                input is null
                    ? "The program reads standard input, and what was typed cannot be repeated. To have the runaway explained, give the input from a file or a pipe."
                    : "The program's standard input is too long to be repeated, so the runaway is not explained."
            );
        }

        return isRepeatable;
    }

    private void Report(TraceSet traces, int exitCode, bool wasWatched)
    {
        Terminal.Error.WriteLine();
        if (traces.Read is not [var (path, trace), ..])
        {
            Terminal.Note(
                $"The program ended with exit code {exitCode}, and wrote no trace: it made no traced call, or tracing is off."
            );
            return;
        }

        Terminal.Note($"The program ended with exit code {exitCode}. Its trace is {path}");
        new SummaryReport(trace, trace.Statistics).Print(Terminal.StyledError, MethodsShown);
        Terminal.StyledError.WriteLine();
        new FindingsReport([.. traces.Read.Select(input => (input.Path, input.Trace))])
        {
            OffersExplain = !wasWatched,
        }.Print(Terminal.StyledError);
    }
}
