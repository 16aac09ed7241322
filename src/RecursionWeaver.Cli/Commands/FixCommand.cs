using System.CommandLine;
using System.Globalization;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Fixing;
using RecursionWeaver.Fixing.Compiling;
using RecursionWeaver.Fixing.Searching;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Configuration;

namespace RecursionWeaver.Cli.Commands;

internal sealed class FixCommand : ReportCommand
{
    private readonly Argument<string[]> arguments = new("arguments")
    {
        Description = "All that rweave does not know goes to dotnet test.",
    };
    private readonly Option<string> budget;
    private readonly Option<string> apply;

    public FixCommand(Terminal terminal)
        : base(terminal, "fix", "Look for a small edit with which the failing tests pass.", "--filter Parser")
    {
        Add(arguments);
        budget = AddOption<string>("--budget", "How long to go on trying. Default: 5min.", "time");
        apply = AddOption<string>("--apply", "Make the first edit, or the one with this number, in the source.", "n");
        apply.Arity = ArgumentArity.ZeroOrOne;
    }

    protected override int Execute(ParseResult parsed)
    {
        var passedOn = (parsed.GetValue(arguments) ?? []).ToList();
        var (time, chosen) = (BudgetOf(parsed.GetValue(budget) ?? "5min"), ChoiceOf(parsed, passedOn));
        using var signals = new Signals();
        using var turn = TestRun.IsNested ? null : TestTurn.Take(passedOn, signals, Terminal);
        using var spent = CancellationTokenSource.CreateLinkedTokenSource(signals.Interrupted);
        spent.CancelAfter(time);
        var (found, reason) = (new Findings(), (string?)null);
        try
        {
            found = Search(passedOn, spent.Token, signals.Interrupted);
        }
        catch (CannotFixException exception)
        {
            reason = exception.Message;
        }

        if (signals.ExitCode is { } interrupted)
        {
            return interrupted;
        }

        var report = new FixReport(found, reason);
        Report(parsed, () => report.Print(Terminal.Out), report.Write);
        if (chosen > 0 && found.Candidates.Count > 0)
        {
            Apply(found.Candidates, chosen);
        }

        return found.Candidates.Count > 0 ? ExitCodes.Success : ExitCodes.FoundProblem;
    }

    private static TimeSpan BudgetOf(string text) =>
        SettingSyntax.Milliseconds(text) is >= 1 and <= int.MaxValue and var milliseconds
            ? TimeSpan.FromMilliseconds(milliseconds)
            : throw new BadInputException($"--budget is '{text}', and must be a time such as 30s or 5min.");

    private static string FilterIn(List<string> arguments) =>
        arguments.IndexOf("--filter") is >= 0 and var at
            ? arguments.ElementAtOrDefault(at + 1) ?? ""
            : arguments
                .Find(word =>
                    word.StartsWith("--filter=", StringComparison.Ordinal)
                    || word.StartsWith("--filter:", StringComparison.Ordinal)
                )
                ?["--filter=".Length..] ?? "";

    /// <returns>0 without the option. A word after it that is no number is for <c>dotnet test</c>.</returns>
    private int ChoiceOf(ParseResult parsed, List<string> passedOn)
    {
        if (parsed.GetValue(apply) is not { } word)
        {
            return parsed.GetResult(apply) is null ? 0 : 1;
        }

        if (int.TryParse(word, CultureInfo.InvariantCulture, out var number))
        {
            return number is >= 1 and <= 3
                ? number
                : throw new BadInputException($"--apply is '{word}', and must be 1, 2 or 3.");
        }

        passedOn.Insert(
            parsed.Tokens.TakeWhile(token => token.Value != "--apply").Count(token => passedOn.Contains(token.Value)),
            word
        );
        return 1;
    }

    private Findings Search(List<string> passedOn, CancellationToken spent, CancellationToken interrupted)
    {
        Fixer.Prepare();
        using var first = new FirstRun();
        Terminal.Note("Running the tests…");
        var exitCode =
            first.Run(passedOn, spent)
            ?? throw new CannotFixException("The budget ran out before the tests had run once, so no edit was tried.");
        if (!first.HasBuilt)
        {
            first.Printed.ToList().ForEach(line => Terminal.Error.WriteLine(SafeText.Escape(line)));
            throw new BadInputException(
                exitCode == 0
                    ? "No test project was reached. Name a solution, a project or a folder, not a .dll."
                    : "The build failed, so there is no test to mend yet. Its last lines are above."
            );
        }

        var problem =
            exitCode == 0
                ? throw new CannotFixException("No test fails, so there is nothing to mend.")
                : first.Problem(FilterIn(passedOn))
                    ?? throw new CannotFixException(
                        "The failure passes through no recursion, and only recursive code is edited."
                    );
        return Fixer.Run(
            problem,
            first.Compilations,
            new Progress(Terminal, TimeProvider.System).Step,
            spent,
            interrupted
        );
    }

    private void Apply(List<Candidate> candidates, int number)
    {
        var candidate =
            candidates.ElementAtOrDefault(number - 1)
            ?? throw new BadInputException($"There is no edit {number}, so nothing was changed.");
        if (!candidate.File.TryWrite(candidate.Patched))
        {
            throw new BadInputException(
                $"{candidate.File.Path} has changed since it was read, so the edit was not made. Run this again."
            );
        }

        Terminal.Note($"Made edit {number} in {candidate.File.Path}.");
    }
}
