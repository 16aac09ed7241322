using System.CommandLine;
using RecursionWeaver.Auditing;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Weaving;

namespace RecursionWeaver.Cli.Commands;

internal sealed class ScanCommand : ReportCommand
{
    private readonly Argument<string> input;
    private readonly Option<string[]> frameworks = WeaveOptions.FrameworkOption();
    private readonly Option<bool> check;

    public ScanCommand(Terminal terminal)
        : base(
            terminal,
            "scan",
            "List the call cycles of an assembly or folder, the bugs that its IL proves, and what is woven.",
            "bin/Release/net10.0"
        )
    {
        input = AddPath("input", "A library, a program or a folder. A program stands for its whole folder.");
        check = AddOption<bool>("--check", "End with exit code 1 if there is a warning.");
        Add(frameworks);
    }

    protected override int Execute(ParseResult parsed)
    {
        var log = new WeaveLog();
        var progress = new Progress(Terminal, TimeProvider.System);
        var source = new InputFolder(parsed.GetRequiredValue(input));
        FrameworkChoice.AddTo(source, parsed.GetValue(frameworks) ?? [], []);
        using var assemblies = new AssemblySet(source, log, progress, WovenFiles.Expected);
        var woven = new WovenReport(assemblies.Woven.Select(source.PathOf));
        progress.Step("Analysing");
        var (cycles, warnings) = assemblies.Analyse(
            (program, groups) =>
                (new CycleReport(program, groups), new WarningReport(CodedWarning.AllIn(program, groups, _ => true)))
        );
        if (parsed.GetValue(check) && assemblies.Woven.Count > 0)
        {
            log.Warn(
                "Woven assemblies are not checked again, since their build gave the warnings. 'rweave audit' reads them. To check them here, build with -p:RecursionWeaverMode=Off."
            );
        }

        log.Entries.ForEach(entry => Terminal.Warn(entry.Text));
        Report(
            parsed,
            () =>
            {
                woven.Print(Terminal.Out);
                if (assemblies.Modules.Count > 0)
                {
                    cycles.Print(Terminal.Out);
                    Terminal.Out.WriteLine();
                    warnings.Print(Terminal.Out);
                }
            },
            json =>
            {
                woven.Write(json);
                cycles.Write(json);
                warnings.Write(json);
            }
        );
        return parsed.GetValue(check) && !warnings.IsEmpty ? ExitCodes.FoundProblem : ExitCodes.Success;
    }
}
