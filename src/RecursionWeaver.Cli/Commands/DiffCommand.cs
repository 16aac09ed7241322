using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class DiffCommand : ReportCommand
{
    private readonly Argument<string> good;
    private readonly Argument<string> bad;
    private readonly Option<bool> summary;

    public DiffCommand(Terminal terminal)
        : base(
            terminal,
            "diff",
            "Find the first call at which two runs part. The exit code is 1 if they do.",
            "good.rtrace bad.rtrace"
        )
    {
        good = AddPath("good", "The trace of the run that is right, or a folder whose newest trace is taken.");
        bad = AddPath("bad", "The trace of the run that is wrong.");
        summary = AddOption<bool>("--summary", "Compare the calls, depth and time of each method instead.");
    }

    protected override int Execute(ParseResult parsed)
    {
        var (right, wrong) = (
            TraceInput.Open(parsed.GetValue(good)),
            TraceInput.Open(parsed.GetValue(bad)).Watched(Terminal)
        );
        var isSame = parsed.GetValue(summary)
            ? CompareSummaries(right.Trace, wrong.Trace, parsed)
            : CompareCalls(right.Trace, wrong.Trace, parsed);
        right.WarnOfDamage(Terminal);
        wrong.WarnOfDamage(Terminal);
        return isSame ? ExitCodes.Success : ExitCodes.FoundProblem;
    }

    private bool CompareSummaries(TraceFile before, TraceFile after, ParseResult parsed)
    {
        var report = new SummaryDiff(before.Statistics, after.Statistics);
        Report(parsed, () => report.Print(Terminal.StyledOut), report.Write);
        return report.IsSame;
    }

    private bool CompareCalls(TraceFile right, TraceFile wrong, ParseResult parsed)
    {
        HashSet<(string Method, string Name)> values = [];
        var difference = TraceDiff.Between(right, wrong, values);
        var unrecorded = values.Select(value => $"`{value.Name}` of {value.Method}").ToList();
        Report(
            parsed,
            () => DiffReport.Print(difference, unrecorded, Terminal.Out),
            json => DiffReport.Write(difference, unrecorded, json)
        );
        return difference is null;
    }
}
