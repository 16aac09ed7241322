using System.CommandLine;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class DiagnoseCommand : ReportCommand
{
    private readonly Argument<string[]> traces = new("trace")
    {
        Description = "Trace files, or a folder whose last run is taken. Default: recursion-traces.",
    };

    private readonly Option<string> activity;

    public DiagnoseCommand(Terminal terminal)
        : base(terminal, "diagnose", "Name the likely bugs. The exit code is 1 if any is an error.", "crash.rtrace")
    {
        AddPaths(traces);
        activity = AddActivity();
    }

    protected override int Execute(ParseResult parsed)
    {
        var given = parsed.GetValue(traces) ?? [];
        var set = parsed.GetValue(activity) is { } id
            ? new([.. TraceInput.WithActivity(given, id)], [])
            : TraceSet.Of(given);
        var report = new FindingsReport([.. set.Read.Select(input => (input.Path, input.Watched(Terminal).Trace))]);
        Report(parsed, () => report.Print(Terminal.StyledOut), report.Write);
        set.Read.ForEach(input => input.WarnOfDamage(Terminal));
        set.MentionLeft(Terminal);
        return report.HasErrors ? ExitCodes.FoundProblem : ExitCodes.Success;
    }
}
