using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Commands;

/// <summary>The trace that a command was given.</summary>
internal sealed record TraceInput(string Path, TraceFile Trace)
{
    public static TraceInput Open(string? given)
    {
        var path = File.Exists(given) ? given : Newest(given);
        return new TraceInput(path, TraceFile.Open(path));
    }

    /// <summary>The trace of a process that inherited this one's environment, if it wrote any.</summary>
    public static TraceInput? WrittenBy(int processId, DateTime started)
    {
        var destination = TraceLocation.FullPathOf(new TraceOptions().Destination?.Trim() ?? "");
        var candidates = NewestFirst([destination, System.IO.Path.GetDirectoryName(destination) ?? "."])
            .Prepend(new FileInfo(destination))
            .Where(file => file.Exists && file.LastWriteTimeUtc >= started.AddSeconds(-2));
        foreach (var file in candidates)
        {
            try
            {
                if (Open(Shown(file)) is var input && input.Trace.ProcessId == processId)
                {
                    return input;
                }
            }
            catch (Exception exception)
                when (exception is IOException or UnauthorizedAccessException or BadInputException)
            {
                // It is another process's.
            }
        }

        return null;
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

    private static string Newest(string? folder)
    {
        if (folder is not null && !Directory.Exists(folder))
        {
            throw new BadInputException($"{folder} does not exist.");
        }

        var within = folder ?? ".";
        var newest = NewestFirst([within, System.IO.Path.Combine(within, TraceLocation.DefaultFolder)]).FirstOrDefault()
            ?? throw new BadInputException(
                $"There is no {TraceFormat.Extension} file in "
                    + $"{folder ?? $"this folder or in {TraceLocation.DefaultFolder}"}. "
                    + "Run a program that is woven in Trace mode first."
            );
        return Shown(newest);
    }

    private static IEnumerable<FileInfo> NewestFirst(string[] folders) =>
        folders
            .Where(Directory.Exists)
            .SelectMany(folder => new DirectoryInfo(folder).EnumerateFiles($"*{TraceFormat.Extension}"))
            .OrderByDescending(file => (file.LastWriteTimeUtc, file.Name));

    private static string Shown(FileInfo file) => System.IO.Path.GetRelativePath(".", file.FullName);

    private IEnumerable<CallEvent> OrComplain(IEnumerable<CallEvent> events, long root) =>
        events
            .DefaultIfEmpty()
            .Select(next =>
                next.Call is null ? throw new BadInputException($"{Path} has no call with the id {root}.") : next
            );
}
