using System.CommandLine;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Cli.Commands;

internal sealed class ScanCommand : ReportCommand
{
    private readonly Argument<string> input;

    public ScanCommand(Terminal terminal)
        : base(
            terminal,
            "scan",
            "List the call cycles of an assembly or folder, with source lines.",
            "bin/Release/net10.0"
        )
    {
        input = AddPath("input", "A library, a program or a folder. A program stands for its whole folder.");
    }

    protected override int Execute(ParseResult parsed)
    {
        var log = new WeaveLog();
        var progress = new Progress(Terminal);
        using var assemblies = new AssemblySet(new InputFolder(parsed.GetRequiredValue(input)), log, progress);
        progress.Step("Analysing");
        var report = assemblies.Analyse(() =>
            new CycleReport(new AnalysedProgram([.. assemblies.Modules.Keys], assemblies.References))
        );
        log.Entries.ForEach(entry => Terminal.Warn(entry.Text));
        Report(parsed, () => report.Print(Terminal.Out), report.Write);
        return ExitCodes.Success;
    }
}
