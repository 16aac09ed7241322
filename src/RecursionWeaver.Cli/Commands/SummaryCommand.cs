using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Growth;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class SummaryCommand : ReportCommand
{
    private readonly Argument<string> trace;
    private readonly Option<string> where;
    private readonly Option<string> test;
    private readonly Option<bool> growth;

    public SummaryCommand(Terminal terminal)
        : base(terminal, "summary", "Count and time the calls, by method.", "recursion-traces --growth")
    {
        trace = AddTrace();
        (where, test) = (AddWhere(), AddTest());
        growth = AddOption<bool>("--growth", "Also say how each method's cost grows with the size of its input.");
    }

    protected override int Execute(ParseResult parsed)
    {
        var input = TraceInput.Open(parsed.GetValue(trace), activity: null, parsed.GetValue(test)).Watched(Terminal);
        var (file, condition) = (input.Trace, input.Condition(parsed.GetValue(where)));
        var report = new SummaryReport(
            file,
            condition is null ? file.Statistics : new TraceStatistics(file.Read(), condition.Holds)
        )
        {
            IsFiltered = condition is not null,
            Growth = parsed.GetValue(growth) ? MethodGrowth.ByName(file.Read()) : null,
        };
        Report(parsed, () => report.Print(Terminal.StyledOut), report.Write);
        Terminal.Out.Flush();
        condition?.Remarks.ToList().ForEach(Terminal.Warn);
        return ExitCodes.Success;
    }
}
