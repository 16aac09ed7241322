using System.CommandLine;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class DiagnoseCommand : ReportCommand
{
    private readonly Argument<string[]> traces = new("trace")
    {
        Description =
            "Trace files, a folder whose last run is taken, or the log of a stack overflow. Default: recursion-traces.",
    };

    private readonly Option<string> activity;
    private readonly Option<string> test;
    private readonly Option<bool> all;
    private readonly Option<string> program;

    public DiagnoseCommand(Terminal terminal)
        : base(terminal, "diagnose", "Name the likely bugs. The exit code is 1 if any is an error.", "crash.rtrace")
    {
        AddPaths(traces);
        (activity, test) = (AddActivity(), AddTest());
        all = AddOption<bool>("--all", "Also the findings of tests that passed.");
        program = AddOption<string>(
            "--program",
            "With a log: the program that died, for its lines and limits.",
            "folder"
        );
    }

    protected override int Execute(ParseResult parsed)
    {
        var given = parsed.GetValue(traces) ?? [];
        var (id, name) = (parsed.GetValue(activity), parsed.GetValue(test));
        if (given.Any(CrashLog.MayBe) || parsed.GetValue(program) is not null)
        {
            return given.Length > 0 && given.All(CrashLog.MayBe) && (id ?? name) is null
                ? DiagnoseLogs(given, parsed)
                : throw new BadInputException(
                    given.FirstOrDefault(path => !Path.Exists(path)) is { } missing ? $"{missing} does not exist."
                    : given.FirstOrDefault(CrashLog.MayBe) is { } log
                        ? $"{log} is not a RecursionWeaver trace. A log is diagnosed without traces, --activity and --test."
                    : "--program goes with the log of a stack overflow. A trace has the source lines already."
                );
        }

        var set = (id ?? name) is null ? TraceSet.Of(given) : new([.. TraceInput.With(given, id, name)], []);
        var report = new FindingsReport(
            [.. set.Read.Select(input => (input.Path, input.Watched(Terminal).Trace))],
            withPassed: parsed.GetValue(all) || name is not null
        );
        Report(parsed, () => report.Print(Terminal.StyledOut), report.Write);
        set.Read.ForEach(input => input.WarnOfDamage(Terminal));
        set.MentionLeft(Terminal);
        return report.HasErrors ? ExitCodes.FoundProblem : ExitCodes.Success;
    }

    private int DiagnoseLogs(string[] logs, ParseResult parsed)
    {
        var findings = logs.SelectMany(log => new CrashLog(log, parsed.GetValue(program), Terminal).Findings())
            .ToList();
        Report(
            parsed,
            () => FindingsReport.Print(findings, Terminal.StyledOut),
            json => json.WriteObjects("findings", findings, finding => FindingsReport.Write(finding, json))
        );
        return ExitCodes.FoundProblem;
    }
}
