using Mono.Cecil;
using RecursionWeaver.Auditing.Logs;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Assemblies;

namespace RecursionWeaver.Cli.Running;

/// <summary>Explains the stack that .NET prints when it kills a process, and says how to guard it.</summary>
internal sealed class OverflowDump(OverflowText text, InputFolder input)
{
    private const int MostShown = 12;

    private readonly List<FrameName> cycle = CycleOf(text).ConvertAll(FrameName.Of);

    /// <summary>The assemblies of .NET that hold a part of the cycle, and could be woven.</summary>
    public List<string> WeavableFramework => Framework.FindAll(name => name != SharedFrameworks.Core);

    public List<string> Own => field ??= NamesOf(Holders(input.Candidates.Select(input.PathOf), cycle));

    /// <summary>For a cycle that is neither the program's own nor in a part of .NET that can be woven.</summary>
    public string Obstacle =>
        Framework.Count > 0
            ? SharedFrameworks.CoreRefusal
            : "The cycle is in code that is generated or loaded as the program runs, which cannot be woven here.";

    private List<string> Framework =>
        field ??= [.. NamesOf(Holders(FrameworkChoice.Of(input).Paths, cycle)).Except(Own)];

    /// <summary>One round, as the frames that fill the stack.</summary>
    public static List<string> CycleOf(OverflowText text) =>
        text.Frames.Count > 0 && FoldedPath.Of(text.Frames) is var fold
            ? text.Frames.GetRange(fold.Start, fold.Length)
            : [];

    /// <summary>The files that define the type of any of the frames.</summary>
    public static List<string> Holders(IEnumerable<string> paths, List<FrameName> frames) =>
        [.. paths.Where(path => Defines(path, frames))];

    /// <param name="command">The command that was run, with these options added.</param>
    public IEnumerable<string> Explain(Func<string, string> command)
    {
        yield return $"The stack overflowed where no guard stood, and the process died.{(cycle.Count > 0 ? " This cycle filled it:" : "")}";
        foreach (var frame in cycle.Take(MostShown))
        {
            yield return $"  at {SafeText.Shorten($"{frame.Member}({string.Join(", ", frame.Parameters)})", 200)}";
        }

        if (cycle.Count > MostShown)
        {
            yield return $"  … and {SafeText.Counted(cycle.Count - MostShown, "more frame")}";
        }

        if (WeavableFramework is [_, ..] weavable)
        {
            yield return $"The cycle is in {string.Join(" and ", weavable)}, which was not woven. To guard it, run:";
            yield return $"  {command(string.Join(' ', weavable.Select(name => $"--framework {name}")))}";
        }
        else if (Own.Count > 0)
        {
            var type = cycle
                .First(frame => Holders(input.Candidates.Select(input.PathOf), [frame]).Count > 0)
                .Readings.First()
                .Type.Split('+')[0];
            yield return $"The cycle is in {string.Join(" and ", Own)}, but was left out, or not seen, or one frame is larger than the guard's reserve.";
            yield return $"Look for a warning above, and at --include and --exclude. To insist, give --config a file with <Include Method=\"{type}.*\" Always=\"true\" />.";
        }
        else
        {
            yield return Obstacle;
            yield return "Bound the depth of the input before this call.";
        }
    }

    private static List<string> NamesOf(List<string> paths) =>
        paths.ConvertAll(path => Path.GetFileNameWithoutExtension(path));

    private static bool Defines(string path, List<FrameName> frames)
    {
        try
        {
            using var module = ModuleDefinition.ReadModule(path);
            return frames.Exists(frame => frame.TypeIn(module) is not null);
        }
        catch (Exception exception) when (exception is BadImageFormatException or IOException)
        {
            return false;
        }
    }
}
