using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Findings;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Auditing;
using RecursionWeaver.Auditing.Logs;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Format;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Cli.Commands;

/// <summary>The overflows in the log of a process that had no guard.</summary>
internal sealed class CrashLog(string path, string? programPath, Terminal terminal)
{
    private const int MostOverflows = 20;
    private const int FewRounds = 64;

    private const string Guard = "To get an exception in place of the crash, and a verdict with it,";

    /// <summary>Any file that is not a trace, and is not named like one.</summary>
    public static bool MayBe(string path)
    {
        if (!File.Exists(path) || InputFolder.HasExtension(path, TraceFormat.Extension))
        {
            return false;
        }

        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return !file.CanSeek || !TraceIndex.IsTrace(file);
    }

    public List<Finding> Findings()
    {
        var (all, counts) = (new List<OverflowText>(), new Dictionary<string, int>());
        foreach (var text in OverflowFinder.AllIn(LogLines.Of(path)))
        {
            var key = KeyOf(text);
            counts[key] = counts.GetValueOrDefault(key) + 1;
            if (counts[key] == 1 && all.Count < MostOverflows)
            {
                all.Add(text);
            }
        }

        if (all.FindAll(text => text.Frames.Count > 0) is not [_, ..] overflows)
        {
            throw new BadInputException(
                all.Count > 0
                    ? $"{path} has a line that ends in 'Stack overflow.', but none of the frames. .NET 5 and later print them to standard error, after that line."
                    : $"{path} is not a RecursionWeaver trace, and is not a log with a stack overflow: no line of it ends in 'Stack overflow.', and it has no repeating frames."
            );
        }

        var findings = programPath is null ? overflows.ConvertAll(FromTextAlone) : WithProgram(overflows);
        foreach (var (finding, text) in findings.Zip(overflows))
        {
            finding.Count = counts[KeyOf(text)];
        }

        return findings;
    }

    private static string KeyOf(OverflowText text) =>
        string.Join('\n', OverflowDump.CycleOf(text).Order(StringComparer.Ordinal));

    private static Dictionary<string, FrameName> NameOfEachFrame(OverflowText text) =>
        text.Frames.Distinct().ToDictionary(frame => frame, FrameName.Of);

    private static List<FrameName> NamesIn(OverflowText text)
    {
        var names = NameOfEachFrame(text);
        return text.Frames.ConvertAll(frame => names[frame]);
    }

    private static string Ending(OverflowText text)
    {
        var shown = FoldedPath.Of(text.Frames).Repeats;
        return (text.Repeats, shown) switch
        {
            ({ } repeats, _) when repeats + 1 >= shown =>
                $"The stack overflowed after {SafeText.Counted(repeats, "round")}, and the process died.",
            (null, _) when text.Folded is not null => "The stack overflowed, and the process died.",
            (_, > 2) =>
                $"The stack overflowed, and the process died. The log shows {SafeText.Counted(shown, "round")}.",
            _ =>
                "The stack overflowed, and the process died. No call repeats in the log, so it is cut short, or one frame was very large.",
        }
            + (text.IsCutInCycle ? " The log is cut inside the cycle, which may have more methods." : "")
            + (
                text.Repeats < FewRounds
                    ? " So few rounds fill a stack only if it is small, if frames are very large, or if handlers throw again at each level."
                    : ""
            );
    }

    private static Finding FromTextAlone(OverflowText text)
    {
        // An async method has two frames in each round, with the framework's between them.
        var hasOwn = OverflowDump.CycleOf(text).Exists(frame => !FrameName.Of(frame).IsOfFramework);
        var frames = NamesIn(text).FindAll(frame => !hasOwn || !frame.IsOfFramework);
        var written = frames.Distinct().ToDictionary(frame => frame, frame => new LoggedFrame(frame.Written));
        return LoggedOverflow.Of(
            frames.ConvertAll(frame => written[frame]),
            Ending(text),
            "Add --program with the folder of the program that died, for its source lines, its limits and the command that guards it."
        );
    }

    private List<Finding> WithProgram(List<OverflowText> overflows)
    {
        var input = new InputFolder(programPath!);
        var holders = OverflowDump.Holders(
            input.Candidates.Select(input.PathOf),
            [.. overflows.SelectMany(NamesIn).Distinct()]
        );
        foreach (var cycle in overflows.Select(text => OverflowDump.CycleOf(text).ConvertAll(FrameName.Of)))
        {
            if (
                cycle.FindAll(frame => !frame.IsOfFramework) is [var stranger, ..] own
                && OverflowDump.Holders(holders.Concat(FrameworkChoice.Of(input).Paths), own).Count == 0
            )
            {
                throw Mismatch($"it has no type of the cycle, such as that of {stranger.Written}");
            }
        }

        input.Narrow(
            input.Candidates.Where(file => holders.Count == 0 || holders.Contains(input.PathOf(file))).ToList()
        );
        using var assemblies = new AssemblySet(
            input,
            new WeaveLog(),
            new Progress(terminal, TimeProvider.System),
            WovenFiles.Read
        );
        var (program, groups) = assemblies.Analyse((program, groups) => (program, groups));
        return overflows.ConvertAll(text =>
            Judged(text, new OverflowDump(text, input), program, groups, [.. assemblies.Modules.Keys])
        );
    }

    private Finding Judged(
        OverflowText text,
        OverflowDump dump,
        AnalysedProgram program,
        RecursiveGroups groups,
        List<Mono.Cecil.ModuleDefinition> modules
    )
    {
        var (names, round) = (NameOfEachFrame(text), OverflowDump.CycleOf(text));
        var methods = names.ToDictionary(
            one => one.Key,
            one => MethodOf(one.Value, program, modules, isNeeded: round.Contains(one.Key))
        );
        var cycle =
            FoldedPath.Of(text.Frames).Repeats > 1
                ? round.Select(frame => methods[frame]).OfType<SourceMethod>().ToList()
                : [];
        var facts = Study.Of([.. cycle.Distinct()], program, groups).Facts;
        var frames = methods.ToDictionary(
            one => one.Key,
            one =>
                one.Value is { } method
                    ? new LoggedFrame(
                        method.Name,
                        method.Position?.Document.Url,
                        method.Position?.StartLine ?? 0,
                        facts.GetValueOrDefault(method)?.Bytes
                    )
                    : new LoggedFrame(names[one.Key].Written)
        );
        var audited = cycle.Count == 0 ? null : new Auditor(program, groups).Through(cycle);
        var limits = audited switch
        {
            { IsBounded: true } =>
                $" This cycle has a limit in the program that was named, so that may be a later version, or the stack was small. {AuditWords.Text(audited)}",
            not null => $" This cycle is unbounded. {AuditWords.Limits(audited)}",
            _ when cycle.Count > 0 =>
                " No call was found that leads from each of these methods to the next. So the cycle goes through reflection or a library, where a guard may not stand, or this is another version of the program.",
            _ => "",
        };
        return LoggedOverflow.Of(
            [
                .. text
                    .Frames.Where(frame => cycle.Count == 0 || methods[frame] is not null)
                    .Select(frame => frames[frame]),
            ],
            SafeText.Escape(Ending(text) + limits),
            SafeText.Escape(Remedy(dump))
        );
    }

    /// <summary>An async method or an iterator is known by the frame that runs its code.</summary>
    private SourceMethod? MethodOf(
        FrameName frame,
        AnalysedProgram program,
        List<Mono.Cecil.ModuleDefinition> modules,
        bool isNeeded
    )
    {
        var types = modules.Select(frame.TypeIn).OfType<Mono.Cecil.TypeDefinition>().ToList();
        var definition = types.Select(frame.MethodIn).FirstOrDefault(method => method is not null);
        return definition is null
            && isNeeded
            && !frame.IsOfFramework
            && (
                types.Count > 0
                || frame.Readings.Any(one =>
                    modules.Exists(module => module.GetType(one.Type.Split('+')[0]) is not null)
                )
            )
                ? throw Mismatch($"it has no method {frame.Member}({string.Join(", ", frame.Parameters)})")
            : program.SourceOf(definition) is { } source && source.Logic == definition ? source
            : null;
    }

    private string Remedy(OverflowDump dump)
    {
        var options =
            dump.Own.Count > 0 ? "" : string.Concat(dump.WeavableFramework.Select(name => $" --framework {name}"));
        return dump.Own.Count + options.Length == 0
            ? $"{dump.Obstacle} Bound the depth of the input before this call."
            : $"{Guard} run the copy that this makes: rweave weave {(programPath!.Contains(' ') ? $"\"{programPath}\"" : programPath)} --out guarded{options}";
    }

    private BadInputException Mismatch(string cause) =>
        new(
            $"{programPath} does not match {path}: {cause}. Name the folder of the very build that died, or leave --program out."
        );
}
