using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class DiagnoseCommand : ToolCommand
{
    private readonly Argument<string> trace;
    private readonly Option<bool> asJson;

    public DiagnoseCommand(Terminal terminal)
        : base(terminal, "diagnose", "Name the likely bugs. The exit code is 1 if any is an error.", "crash.rtrace")
    {
        trace = AddTrace();
        asJson = AddJson();
    }

    protected override int Execute(ParseResult parsed)
    {
        var input = TraceInput.Open(parsed.GetValue(trace));
        var findings = input.Trace.Diagnose();
        if (parsed.GetValue(asJson))
        {
            JsonOutput.Report(Terminal, json => FindingsReport.Write(findings, json));
        }
        else
        {
            FindingsReport.Print(findings, Terminal.StyledOut);
        }

        input.WarnOfDamage(Terminal);
        return findings.Any(finding => finding.Severity == Severity.Error) ? Tool.FoundProblem : Tool.Success;
    }
}
