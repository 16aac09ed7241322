using System.CommandLine;
using RecursionWeaver.Auditing;
using RecursionWeaver.Auditing.Reading;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving;

namespace RecursionWeaver.Cli.Commands;

internal sealed class AuditCommand : ReportCommand
{
    private readonly Argument<string> input;
    private readonly Option<bool> all;
    private readonly Option<string> sarif;
    private readonly Option<string> baseline;
    private readonly Option<bool> update;

    public AuditCommand(Terminal terminal)
        : base(
            terminal,
            "audit",
            "Say which recursions have no limit on their depth. The exit code is 1 if one is new.",
            "bin/Release/net10.0 --baseline recursions.json --update-baseline"
        )
    {
        input = AddPath(
            "input",
            "A solution, a project, a .cs file, a program, a library, or a folder with one of these."
        );
        all = AddOption<bool>("--all", "Also packages and generated code.");
        sarif = AddOption<string>("--sarif", "Also write the results to this file, as SARIF 2.1.0.", "file");
        baseline = AddOption<string>(
            "--baseline",
            "A file of unbounded recursions that are known, and are not new.",
            "file"
        );
        update = AddOption<bool>(
            "--update-baseline",
            "Write the unbounded recursions that are there now to the baseline."
        );
    }

    protected override int Execute(ParseResult parsed)
    {
        var (baselinePath, sarifPath, updates) = (
            parsed.GetValue(baseline),
            parsed.GetValue(sarif),
            parsed.GetValue(update)
        );
        CheckOutputs(baselinePath, sarifPath, updates);
        var accepted = File.Exists(baselinePath) ? Baseline.Read(baselinePath) : Baseline.Empty;

        using var collector = new OldGarbage();
        var (log, progress) = (new WeaveLog(), new Progress(Terminal, TimeProvider.System));
        var source = AuditedCode.At(parsed.GetRequiredValue(input), parsed.GetValue(all), Terminal);
        using var assemblies = new AssemblySet(source, log, progress, WovenFiles.Read);
        progress.Step("Analysing");
        var (recursions, warnings) = assemblies.Analyse(
            (program, groups) =>
            {
                if (Effort.IsLarge(program))
                {
                    log.Warn(
                        $"There are {SafeText.Counted(program.Methods.Count, "method")}, so long cycles through virtual calls were not looked for, and assemblies without symbols get no RW1001 to RW1003 and a quicker search for limits. For a closer look, audit an assembly alone."
                    );
                }

                return (
                    new Auditor(program, groups).All(withGenerated: parsed.GetValue(all)),
                    CodedWarning.AllIn(program, groups, method => Effort.For(method, program) == Effort.Full)
                );
            }
        );
        log.Entries.ForEach(entry => Terminal.Warn(entry.Text));

        var open = recursions.FindAll(one => one is { IsBounded: false, Justification: null });
        var (report, proven) = (
            new AuditReport(recursions, updates ? [.. open] : accepted.Covered(open)),
            new WarningReport(warnings)
        );
        if (updates)
        {
            OutputFile.Write(baselinePath!, Terminal, stream => Baseline.Write(open, stream), isPrivate: false);
            Terminal.Note($"{baselinePath} now lists {SafeText.Counted(open.Count, "unbounded recursion")}.");
        }

        if (sarifPath is not null)
        {
            var writer = new Sarif(place => source.PathOf(assemblies.Modules[place.Method.Module]));
            OutputFile.Write(sarifPath, Terminal, stream => writer.Write(report, warnings, stream), isPrivate: false);
        }

        if (sarifPath is null || !OutputFile.IsStandardOutput(sarifPath))
        {
            Report(
                parsed,
                () =>
                {
                    if (!proven.IsEmpty)
                    {
                        proven.Print(Terminal.Out);
                        Terminal.Out.WriteLine();
                    }

                    report.Print(Terminal.Out);
                },
                json =>
                {
                    report.Write(json);
                    proven.Write(json);
                }
            );
        }

        return report.New.Count > 0 ? ExitCodes.FoundProblem : ExitCodes.Success;
    }

    private static void CheckOutputs(string? baseline, string? sarif, bool updates)
    {
        var problem = (baseline, sarif) switch
        {
            ("", _) or (_, "") => "The name of a file is empty.",
            (null, _) when updates => "--update-baseline needs --baseline, to name the file.",
            (not null, _) when Directory.Exists(baseline) => $"{baseline} is a folder. Give --baseline a file.",
            (_, not null) when Directory.Exists(sarif) => $"{sarif} is a folder. Give --sarif a file.",
            (not null, _) when !updates && !File.Exists(baseline) =>
                $"{baseline} does not exist. To make it, add --update-baseline.",
            (not null, not null) when RealPath.Of(baseline) == RealPath.Of(sarif) =>
                "--sarif and --baseline name the same file.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new BadInputException(problem);
        }
    }
}
