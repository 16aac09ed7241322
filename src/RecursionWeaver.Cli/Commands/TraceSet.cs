using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Running;
using RecursionWeaver.Format;
using RecursionWeaver.Storage;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Commands;

/// <summary>The traces that one report covers.</summary>
/// <param name="Read">Those that it is made from.</param>
/// <param name="Left">The older ones that stand beside them.</param>
internal sealed record TraceSet(List<TraceInput> Read, List<FileInfo> Left)
{
    public List<RunawayToWatch> Runaways => RunawayToWatch.In(Read.Select(input => (input.Path, input.Trace)));

    /// <summary>A file stands for itself, and a folder for the processes of its last run.</summary>
    public static TraceSet Of(string[] given)
    {
        var sets = given
            .DefaultIfEmpty()
            .Select(path => File.Exists(path) ? new([TraceInput.Open(path)], []) : LastRun(TraceInput.Within(path)))
            .ToList();
        return new(
            [.. sets.SelectMany(set => set.Read).DistinctBy(input => Path.GetFullPath(input.Path))],
            [.. sets.SelectMany(set => set.Left)]
        );
    }

    /// <summary>
    /// The traces of a process that inherited this one's environment, and of those that ran within its time, unless
    /// another command of the tool started them.
    /// </summary>
    public static TraceSet WrittenBy(int processId, DateTime started, params string[] programFolders)
    {
        var setting = new TraceOptions().Destination?.Trim() ?? "";
        var destination = TraceLocation.FullPathOf(setting);
        var beside = programFolders.Select(folder =>
            Path.Combine(folder, setting.Length > 0 ? setting : TraceLocation.DefaultFolder)
        );
        var traces = TraceInput
            .NewestFirst([destination, .. beside, Path.GetDirectoryName(destination) ?? "."])
            .Prepend(new FileInfo(destination))
            .Where(file => file.Exists && file.LastWriteTimeUtc >= started.AddSeconds(-2))
            .DistinctBy(file => file.FullName)
            .Select(TryOpen)
            .OfType<TraceInput>()
            .Where(input => input.Trace.Run == 0 || input.Trace.Run == ExistingTrace.NumberOfRun(started.Ticks))
            .Where(input =>
                input.Trace.StartedUtc >= started.AddMilliseconds(input.Trace.ProcessId == processId ? -2000 : 0)
            );
        return new([.. traces.OrderByDescending(input => input.Trace.ProcessId == processId)], []);
    }

    public void MentionLeft(Terminal terminal)
    {
        if (Left.Count == 0)
        {
            return;
        }

        var failed = Left.Where(ExistingTrace.HoldsFailure).Select(TraceInput.Shown).ToList();
        terminal.Note(
            $"Read {string.Join(", ", Read.Select(input => input.Path))}. Left {SafeText.Counted(Left.Count, "older trace")}; name them, as with *{TraceFormat.Extension}, to read them too."
                + (failed.Count > 0 ? $" Of those, a refusal or a crash is in {string.Join(", ", failed)}." : "")
        );
    }

    private static TraceSet LastRun(List<FileInfo> newestFirst)
    {
        List<TraceInput> read = [TraceInput.Open(TraceInput.Shown(newestFirst[0]))];
        foreach (var file in newestFirst.Skip(1))
        {
            var pause = read.Min(input => input.Trace.StartedUtc) - file.LastWriteTimeUtc;
            if (
                pause
                    > (
                        IsOfTests(file) && IsOfTests(newestFirst[0])
                            ? ExistingTrace.LongestPauseInTests
                            : ExistingTrace.LongestPause
                    )
                || TryOpen(file) is not { } earlier
                || (pause > TimeSpan.Zero && read.Exists(input => IsSameProgram(input, earlier)))
            )
            {
                break;
            }

            read.Add(earlier);
        }

        return new(read, newestFirst[read.Count..]);
    }

    /// <summary>Tests run in their output folder, beside the platform that runs them.</summary>
    private static bool IsOfTests(FileInfo trace) =>
        trace.Directory?.Parent?.EnumerateFiles("Microsoft.Test*Platform*.dll").Any() == true;

    /// <summary>A trace that was moved aside has its process id in its name, and was taken for a sibling's.</summary>
    private static bool IsSameProgram(TraceInput one, TraceInput other) =>
        !other.Path.EndsWith($".{other.Trace.ProcessId}{TraceFormat.Extension}", StringComparison.Ordinal)
        && one.Trace.ProcessName == other.Trace.ProcessName
        && Path.GetDirectoryName(one.Path) == Path.GetDirectoryName(other.Path);

    private static TraceInput? TryOpen(FileInfo file)
    {
        try
        {
            return TraceInput.Open(TraceInput.Shown(file));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or BadInputException)
        {
            return null;
        }
    }
}
