using System.CommandLine;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;

namespace RecursionWeaver.Cli.Commands;

internal sealed class DiagnoseCommand : ReportCommand
{
    private readonly Argument<string> trace;

    public DiagnoseCommand(Terminal terminal)
        : base(terminal, "diagnose", "Name the likely bugs. The exit code is 1 if any is an error.", "crash.rtrace")
    {
        trace = AddTrace();
    }

    protected override int Execute(ParseResult parsed)
    {
        var input = TraceInput.Open(parsed.GetValue(trace));
        var findings = input.Trace.Diagnose();
        Report(
            parsed,
            () => FindingsReport.Print(findings, Terminal.StyledOut),
            json => FindingsReport.Write(findings, json)
        );
        input.WarnOfDamage(Terminal);
        return findings.Any(finding => finding.Severity == Severity.Error) ? ExitCodes.FoundProblem : ExitCodes.Success;
    }
}
