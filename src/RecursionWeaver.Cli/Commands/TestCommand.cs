using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Commands;

/// <summary>
/// It hooks into MSBuild, and so needs to understand none of the arguments of <c>dotnet test</c>. The report goes to
/// standard error, as that of <c>run</c> does.
/// </summary>
internal sealed partial class TestCommand : ToolCommand
{
    private readonly Option<bool> explain;
    private readonly WeaveOptions options;

    public TestCommand(Terminal terminal)
        : base(terminal, "test", "Run dotnet test on woven code, and explain the traces.", "--filter Parser")
    {
        Add(new Argument<string[]>("arguments") { Description = "All that rweave does not know goes to dotnet test." });
        explain = AddExplain();
        options = new WeaveOptions(this, Mode.Trace);
    }

    /// <summary>Parts our options from the others. Two names are shared, and their values tell whose they are.</summary>
    private static (List<string> Ours, List<string> PassedOn) Split(IEnumerable<Token> tokens)
    {
        var (ours, passedOn) = (new List<string>(), new List<string>());
        using var token = tokens.GetEnumerator();
        while (token.MoveNext())
        {
            var (word, isOption) = (token.Current.Value, token.Current.Type == TokenType.Option);
            if (isOption && token.MoveNext())
            {
                (OptionOfDotnet().IsMatch($"{word} {token.Current.Value}") ? passedOn : ours).AddRange(
                    [word, token.Current.Value]
                );
            }
            else
            {
                passedOn.Add(word);
            }
        }

        return (ours, passedOn);
    }

    protected override int Execute(ParseResult parsed)
    {
        var (ours, passedOn) = Split(
            parsed.Tokens.Skip(1).Where(token => token is not { Type: TokenType.Option, Value: "--explain" })
        );
        var explains = parsed.GetValue(explain);

        // A bad option is reported now, and not by each project after its build.
        options.Read(Parse(ours));
        using var signals = new Signals();
        using var turn = TestRun.IsNested ? null : TestTurn.Take(passedOn, signals, Terminal);
        if (signals.ExitCode is { } interrupted)
        {
            return interrupted;
        }

        var folder = Directory.CreateTempSubdirectory("rweave-").FullName;
        var (run, errors, started) = (
            new TestRun(folder),
            new ErrorRelay(Console.OpenStandardError()),
            DateTime.UtcNow
        );
        var (processId, exitCode) = ChildProgram.Run(
            ChildProgram.StartOf([Dotnet.Host, "test", .. passedOn], started, run.Prepare(ours)),
            signals,
            errors
        );
        var (outputs, took) = (run.Outputs, DateTime.UtcNow - started);
        TraceSet Traces() => TraceSet.WrittenBy(processId, started, [.. outputs.Select(output => output.Folder)]);

        Restore(outputs);
        errors.Release();
        run.Messages.ToList().ForEach(Terminal.Error.WriteLine);
        if (explains)
        {
            Explain(Traces().Runaways, run.Projects, passedOn, took, signals);
        }

        Directory.Delete(folder, recursive: true);
        if (outputs.Count == 0)
        {
            Terminal.Warn(
                "No test project was reached, so nothing was woven. Name a solution, a project or a folder, not a .dll."
            );
            return exitCode;
        }

        var traces = Traces().Read;
        Terminal.Error.WriteLine();
        Terminal.Note(
            $"The tests of {SafeText.Counted(outputs.Count, "project")} left {SafeText.Counted(traces.Count, "trace")}."
        );
        new FindingsReport([.. traces.Select(input => (input.Path, input.Trace))]) { OffersExplain = !explains }.Print(
            Terminal.StyledError
        );
        return exitCode;
    }

    /// <summary>The same, with no build, and without the options whose reports would replace those of the first run.</summary>
    private static IEnumerable<string> ForSecondRun(List<string> arguments) =>
        arguments
            .Where(
                (word, at) =>
                    word != "--no-build"
                    && !ReportOption().IsMatch(word)
                    && !(
                        at > 0
                        && ReportOption().Match(arguments[at - 1]) is { Success: true } option
                        && !option.Groups["value"].Success
                        && !word.StartsWith('-')
                    )
            )
            .Prepend("--no-build");

    private void Explain(
        List<RunawayToWatch> runaways,
        List<TestProject> projects,
        List<string> arguments,
        TimeSpan took,
        Signals signals
    )
    {
        if (runaways.RemoveAll(runaway => runaway.Finding.Test is null) > 0)
        {
            Terminal.Warn(
                "A runaway outside any test method is not explained, since no one test can be run again for it."
            );
        }

        SecondRun.Attempt(
            runaways,
            Terminal,
            again =>
            {
                signals.ExpectAnother();
                var tests = runaways.Select(runaway => runaway.Finding.Test!).Distinct().ToList();
                Terminal.Note(
                    $"Running {SafeText.Counted(tests.Count, "test")} again, to watch the runaway: {Verdicts.Phrases.Listed(tests)}."
                );
                projects.ForEach(project => again.Prepare(project.Woven, project.Open(), isOfTests: true));
                try
                {
                    projects.ForEach(project => project.Apply());
                    again.Run([Dotnet.Host, "test", .. ForSecondRun(arguments)], took, signals);
                }
                finally
                {
                    Restore(projects.ConvertAll(project => project.Output));
                }
            }
        );
        signals.ChildEnded();
    }

    private void Restore(List<WovenOutput> outputs)
    {
        try
        {
            WovenOutput.Restore(outputs);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            Terminal.Warn($"Some of the tests' output is still woven, until the next build: {exception.Message}");
        }
    }

    [GeneratedRegex(
        @"^(-l|--logger|--collect|--diag|-d|--report-[\w-]+|--coverage[\w-]*|[-/]p(roperty)?:CollectCoverage)(?<value>[:=].*)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ReportOption();

    [GeneratedRegex(@"^--framework net(coreapp|standard)?\d|^--runtime \w+.*-")]
    private static partial Regex OptionOfDotnet();
}
