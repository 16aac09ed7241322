using System.IO.Enumeration;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Queries;
using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Cli.Commands;

/// <summary>The trace that a command was given.</summary>
internal sealed record TraceInput(string Path, TraceFile Trace)
{
    private const int DeepestSearched = 8;

    public static TraceInput Open(string? given)
    {
        var path = File.Exists(given) ? given : Shown(Within(given)[0]);
        return new TraceInput(path, TraceFile.Open(path));
    }

    /// <summary>Of a folder, the newest trace that has the activity and the test is taken.</summary>
    public static TraceInput Open(string? given, string? activity, string? test) =>
        (activity ?? test) is null ? Open(given) : With(given is null ? [] : [given], activity, test).First();

    /// <summary>The traces that have calls of an activity or a test, each with only those calls.</summary>
    public static IEnumerable<TraceInput> With(string[] given, string? activity, string? test) =>
        given
            .DefaultIfEmpty()
            .SelectMany(path => File.Exists(path) ? [path] : Within(path).Select(Shown))
            .Select(path => new TraceInput(path, TraceFile.Open(path).Of(activity, test)))
            .Where(input => input.Trace.ReadEvents().Any())
            .DefaultIfEmpty()
            .Select(input =>
                input
                ?? throw new BadInputException(
                    (
                        activity is null
                            ? $"No call is in a test named '{test}'."
                            : $"No call has the trace id or span id '{activity}'."
                    ) + " 'rweave tree --depth 0' shows those that there are."
                )
            );

    /// <summary>The events of the whole trace, or of one subtree. Those of the whole may lack the calls that are not needed.</summary>
    public IEnumerable<CallEvent> Events(long? root, ISkipping? skipping = null) =>
        root is { } id ? OrComplain(Trees.Below(Trace.ReadEvents(), id), id) : Trace.ReadEvents(skipping);

    /// <summary>Shows each call as it ends, which is several times as quick as to read their events.</summary>
    public void ForEachCall(long? root, CallVisitor visit)
    {
        var sifting = new Sifting(
            (in call) =>
            {
                visit(call);
                return false;
            }
        );
        foreach (var next in Events(root, sifting).Where(next => next is { IsExit: true, Call.IsGap: false }))
        {
            visit(CallView.Of(next.Call));
        }
    }

    public Condition? Condition(string? where) => where is null ? null : new(where, Trace);

    /// <param name="terminal">Shows the progress.</param>
    /// <param name="streams">Whether standard output is all that the command is for, so that it may end with its reader.</param>
    public TraceInput Watched(Terminal terminal, bool streams = false)
    {
        var progress = new Progress(terminal, TimeProvider.System);
        Trace.ReportProgressTo(share => progress.Reading(Path, share, streams));
        return this;
    }

    public void WarnOfDamage(Terminal terminal, Condition? condition = null)
    {
        foreach (var remark in condition?.Remarks ?? [])
        {
            terminal.Warn(remark);
        }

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

    /// <summary>The traces in a folder and in the default folders below it, newest first.</summary>
    public static List<FileInfo> Within(string? folder)
    {
        if (folder is not null && !Directory.Exists(folder))
        {
            throw new BadInputException($"{folder} does not exist.");
        }

        var within = folder ?? ".";
        string[] near = [within, System.IO.Path.Combine(within, TraceLocation.DefaultFolder)];
        var isNamedForItsTraces = folder is not null && NewestFirst([folder]).Any();
        return
            NewestFirst(isNamedForItsTraces ? near : [.. near.Union(DefaultFoldersBelow(within))])
                .DistinctBy(file => file.FullName)
                .ToList()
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

    private static FileSystemEnumerable<string> DefaultFoldersBelow(string folder) =>
        new(
            folder,
            (ref entry) => entry.ToSpecifiedFullPath(),
            new EnumerationOptions
            {
                RecurseSubdirectories = true,
                MaxRecursionDepth = DeepestSearched,
                AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
            }
        )
        {
            ShouldIncludePredicate = (ref entry) =>
                entry is { IsDirectory: true, FileName: TraceLocation.DefaultFolder },
            ShouldRecursePredicate = (ref entry) => entry.FileName is not ("node_modules" or "obj"),
        };

    public IEnumerable<CallEvent> OrComplain(IEnumerable<CallEvent> events, long root) =>
        events
            .DefaultIfEmpty()
            .Select(next =>
                next.Call is null ? throw new BadInputException($"{Path} has no call with the id {root}.") : next
            );
}
