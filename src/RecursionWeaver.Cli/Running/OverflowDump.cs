using System.Text.RegularExpressions;
using Mono.Cecil;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Assemblies;

namespace RecursionWeaver.Cli.Running;

/// <summary>Explains the stack that .NET prints when it kills a process, and says how to guard it.</summary>
internal sealed partial class OverflowDump(string[] lines, InputFolder input)
{
    private const int MostShown = 12;
    private const int MostUnrolled = 50;

    /// <param name="command">The command that was run, with these options added.</param>
    public IEnumerable<string> Explain(Func<string, string> command)
    {
        var frames = Frames();
        var fold = frames.Count == 0 ? default : FoldedPath.Of(frames);
        var cycle = frames.GetRange(fold.Start, fold.Length);
        yield return $"The stack overflowed where no guard stood, and the process died.{(cycle.Count > 0 ? " This cycle filled it:" : "")}";
        foreach (var frame in cycle.Take(MostShown))
        {
            yield return $"  at {SafeText.Shorten(TypeArguments().Replace(frame, ""), 200)}";
        }

        if (cycle.Count > MostShown)
        {
            yield return $"  … and {SafeText.Counted(cycle.Count - MostShown, "more frame")}";
        }

        var types = cycle.Select(TypeOf).ToHashSet();
        var own = Holders(input.Candidates.Select(input.PathOf), types);
        var framework = Holders(FrameworkChoice.Of(input).Paths, types).Except(own).ToList();
        var weavable = framework.FindAll(name => name != SharedFrameworks.Core);
        if (weavable.Count > 0)
        {
            yield return $"The cycle is in {string.Join(" and ", weavable)}, which was not woven. To guard it, run:";
            yield return $"  {command(string.Join(' ', weavable.Select(name => $"--framework {name}")))}";
        }
        else if (own.Count > 0)
        {
            var method = cycle.Find(frame =>
                Holders(input.Candidates.Select(input.PathOf), [TypeOf(frame)]).Count > 0
            )!;
            yield return $"The cycle is in {string.Join(" and ", own)}, but was left out, or not seen, or one frame is larger than the guard's reserve.";
            yield return $"Look for a warning above, and at --include and --exclude. To insist, give --config a file with <Include Method=\"{TypeOf(method).Replace('+', '.')}.*\" Always=\"true\" />.";
        }
        else
        {
            yield return framework.Count > 0
                ? SharedFrameworks.CoreRefusal
                : "The cycle is in code that is generated or loaded as the program runs, which cannot be woven here.";
            yield return "Bound the depth of the input before this call.";
        }
    }

    [GeneratedRegex(@"\[\[.*\]\]")]
    private static partial Regex TypeArguments();

    /// <summary>The outermost type of a frame such as <c>System.Linq.Enumerable+Iterator`1[[…]].MoveNext()</c>.</summary>
    private static string TypeOf(string frame)
    {
        var name = frame.Split('(', '[', '+')[0];
        var endsInMethod =
            name.Length == frame.Length
            || frame[name.Length] == '('
            || (frame[name.Length] == '[' && !name.Contains('`'));
        return endsInMethod ? name[..Math.Max(0, name.LastIndexOf('.'))].TrimEnd('.') : name;
    }

    private static List<string> Holders(IEnumerable<string> paths, HashSet<string> types) =>
        [.. paths.Where(path => Defines(path, types)).Select(path => Path.GetFileNameWithoutExtension(path))];

    private static bool Defines(string path, HashSet<string> types)
    {
        try
        {
            using var module = ModuleDefinition.ReadModule(path);
            return module.Types.Any(type => types.Contains(type.FullName));
        }
        catch (Exception exception) when (exception is BadImageFormatException or IOException)
        {
            return false;
        }
    }

    /// <summary>Outermost first. .NET itself folds a plain cycle, between two lines of dashes.</summary>
    private List<string> Frames()
    {
        var (frames, repeatedFrom) = (new List<string>(), (int?)null);
        foreach (var line in lines)
        {
            if (line.StartsWith("at ", StringComparison.Ordinal))
            {
                frames.Add(line["at ".Length..]);
            }
            else if (line.StartsWith('-') && repeatedFrom is { } start)
            {
                frames.AddRange([.. Enumerable.Repeat(frames[start..], MostUnrolled).SelectMany(turn => turn)]);
                repeatedFrom = null;
            }
            else if (line.StartsWith('-'))
            {
                repeatedFrom = frames.Count;
            }
        }

        frames.Reverse();
        return frames;
    }
}
