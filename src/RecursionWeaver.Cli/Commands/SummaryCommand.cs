using System.CommandLine;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class SummaryCommand : ReportCommand
{
    private readonly Argument<string> trace;

    public SummaryCommand(Terminal terminal)
        : base(terminal, "summary", "Count and time the calls, by method.", "recursion-traces --json")
    {
        trace = AddTrace();
    }

    protected override int Execute(ParseResult parsed)
    {
        var file = TraceInput.Open(parsed.GetValue(trace)).Watched(Terminal).Trace;
        Report(parsed, () => SummaryReport.Print(file, Terminal.StyledOut), json => SummaryReport.Write(file, json));
        return ExitCodes.Success;
    }
}
