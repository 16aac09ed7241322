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
    private readonly Option<string> test;
    private readonly Option<bool> all;

    public DiagnoseCommand(Terminal terminal)
        : base(terminal, "diagnose", "Name the likely bugs. The exit code is 1 if any is an error.", "crash.rtrace")
    {
        AddPaths(traces);
        (activity, test) = (AddActivity(), AddTest());
        all = AddOption<bool>("--all", "Also the findings of tests that passed.");
    }

    protected override int Execute(ParseResult parsed)
    {
        var given = parsed.GetValue(traces) ?? [];
        var (id, name) = (parsed.GetValue(activity), parsed.GetValue(test));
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
}
