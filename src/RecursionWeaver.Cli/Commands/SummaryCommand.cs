using System.CommandLine;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class SummaryCommand : ToolCommand
{
    private readonly Argument<string> trace;
    private readonly Option<bool> asJson;

    public SummaryCommand(Terminal terminal)
        : base(terminal, "summary", "Count and time the calls, by method.", "recursion-traces --json")
    {
        trace = AddTrace();
        asJson = AddJson();
    }

    protected override int Execute(ParseResult parsed)
    {
        var input = TraceInput.Open(parsed.GetValue(trace));
        if (parsed.GetValue(asJson))
        {
            JsonOutput.Report(Terminal, json => SummaryReport.Write(input.Trace, json));
        }
        else
        {
            SummaryReport.Print(input.Trace, Terminal.StyledOut);
        }

        return Tool.Success;
    }
}
