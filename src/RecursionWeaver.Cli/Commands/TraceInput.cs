using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Commands;

/// <summary>The trace that a command was given.</summary>
internal sealed record TraceInput(string Path, TraceFile Trace)
{
    private const int DeepestSearched = 6;

    public static TraceInput Open(string? given)
    {
        var path = File.Exists(given) ? given : Shown(Within(given)[0]);
        return new TraceInput(path, TraceFile.Open(path));
    }

    /// <summary>The events of the whole trace, or of one subtree.</summary>
    public IEnumerable<CallEvent> Events(long? root) =>
        root is { } id ? OrComplain(Trees.Below(Trace.ReadEvents(), id), id) : Trace.ReadEvents();

    public void WarnOfDamage(Terminal terminal)
    {
        foreach (var problem in Trace.Problems)
        {
            terminal.Warn($"{Path}: {problem}");
        }

        if (Trace.CallsDroppedByCap > 0)
        {
            terminal.Warn(
                $"{Path}: the size cap dropped about {Text.SafeText.Counted(Trace.CallsDroppedByCap, "call")} "
                    + "from the middle."
            );
        }
    }

    /// <summary>The traces of a folder, newest first. Where it has none, those of the projects below it.</summary>
    public static List<FileInfo> Within(string? folder)
    {
        if (folder is not null && !Directory.Exists(folder))
        {
            throw new BadInputException($"{folder} does not exist.");
        }

        var within = folder ?? ".";
        var below = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = DeepestSearched,
            AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
        };
        return NewestFirst([within, System.IO.Path.Combine(within, TraceLocation.DefaultFolder)]).ToList()
                is [_, ..] own
                ? own
            : NewestFirst(Directory.GetDirectories(within, TraceLocation.DefaultFolder, below)).ToList()
                is [_, ..] found
                ? found
            : throw new BadInputException(
                $"There is no {TraceFormat.Extension} file in {folder ?? $"this folder or in {TraceLocation.DefaultFolder}"}. "
                    + "Run a program that is woven in Trace mode first."
            );
    }

    public static IEnumerable<FileInfo> NewestFirst(string[] folders) =>
        folders
            .Where(Directory.Exists)
            .SelectMany(folder => new DirectoryInfo(folder).EnumerateFiles($"*{TraceFormat.Extension}"))
            .OrderByDescending(file => (file.LastWriteTimeUtc, file.Name));

    public static string Shown(FileInfo file) => System.IO.Path.GetRelativePath(".", file.FullName);

    private IEnumerable<CallEvent> OrComplain(IEnumerable<CallEvent> events, long root) =>
        events
            .DefaultIfEmpty()
            .Select(next =>
                next.Call is null ? throw new BadInputException($"{Path} has no call with the id {root}.") : next
            );
}
