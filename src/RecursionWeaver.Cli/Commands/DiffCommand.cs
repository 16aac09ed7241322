using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class DiffCommand : ReportCommand
{
    private readonly Argument<string> good;
    private readonly Argument<string> bad;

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
    }

    protected override int Execute(ParseResult parsed)
    {
        var (right, wrong) = (
            TraceInput.Open(parsed.GetValue(good)),
            TraceInput.Open(parsed.GetValue(bad)).Watched(Terminal)
        );
        var difference = TraceDiff.Between(right.Trace, wrong.Trace);
        Report(parsed, () => DiffReport.Print(difference, Terminal.Out), json => DiffReport.Write(difference, json));
        right.WarnOfDamage(Terminal);
        wrong.WarnOfDamage(Terminal);
        return difference is null ? ExitCodes.Success : ExitCodes.FoundProblem;
    }
}
