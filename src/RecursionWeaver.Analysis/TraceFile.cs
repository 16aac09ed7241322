using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis;

/// <summary>
/// A trace, which may be damaged or still being written. Only <see cref="Roots"/> holds all calls in memory.
/// The file is open only while it is being read.
/// </summary>
public sealed class TraceFile
{
    private readonly TraceIndex index;
    private readonly Predicate<CallNode>? isChosen;
    private readonly Lazy<IReadOnlyList<CallNode>> roots;
    private readonly Lazy<TraceStatistics> statistics;

    private TraceFile(Func<Stream> open, string name)
        : this(new TraceIndex(open, name), isChosen: null) { }

    private TraceFile(TraceIndex index, Predicate<CallNode>? isChosen)
    {
        (this.index, this.isChosen) = (index, isChosen);
        roots = new(() => Trees.Build(ReadEvents()));
        statistics = new(() => new TraceStatistics(Read()));
    }

    /// <summary>The outermost calls, with all calls below them. Threads follow each other.</summary>
    public IReadOnlyList<CallNode> Roots => roots.Value;

    /// <summary>Counts and times, from one pass over the file.</summary>
    public TraceStatistics Statistics => statistics.Value;

    /// <summary>The name of the traced program.</summary>
    public string ProcessName => index.Definitions.ProcessName;

    /// <summary>The id that its process had.</summary>
    public int ProcessId => index.Header.ProcessId;

    /// <summary>The name of the machine that it ran on.</summary>
    public string MachineName => index.Definitions.MachineName;

    /// <summary>When the process made its first traced call.</summary>
    public DateTime StartedUtc => new(index.Header.StartedUtcTicks, DateTimeKind.Utc);

    /// <summary>
    /// Whether the process finished the file. It has not if it crashed, was stopped by a signal, or is still running.
    /// </summary>
    public bool IsClosed => index.Header.ClosedLength != 0;

    /// <summary>What is missing from the file and why, in sentences. Reading the calls can add to it.</summary>
    public IReadOnlyList<string> Problems => index.Problems;

    internal bool HasOnlyFailures => index.Header.Traits.HasFlag(TraceTraits.OnlyFailures);

    internal int Run => index.Definitions.Run;

    internal bool HasCrash => index.Header.Traits.HasFlag(TraceTraits.HasCrash);

    internal ICollection<TracedTest> Tests => index.Definitions.Tests;

    internal Definitions Definitions => index.Definitions;

    internal long CallsDroppedByCap => index.Header.DroppedCalls;

    /// <summary>Opens a trace and checks its chunks.</summary>
    /// <exception cref="FileNotFoundException">There is no such file.</exception>
    /// <exception cref="TraceFormatException">The file is no trace, or is of a newer format.</exception>
    public static TraceFile Open(string path)
    {
        var full = Path.GetFullPath(path);
        const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
        return new(() => new FileStream(full, FileMode.Open, FileAccess.Read, Sharing, bufferSize: 0), path);
    }

    /// <summary>
    /// Streams entries and exits, in memory that grows with depth only. A call's entry comes after its parent's.
    /// Async calls and iterators overlap, so their exits come in any order.
    /// </summary>
    public IEnumerable<CallEvent> ReadEvents() => ReadEvents(skipping: null);

    /// <summary>Builds the tree below one call, and nothing else but its ancestors.</summary>
    /// <returns>The call, or <see langword="null"/> if no call has this id.</returns>
    public CallNode? ReadSubtree(long id) => Trees.Build(Trees.Below(ReadEvents(), id)) is [var root] ? root : null;

    /// <summary>Looks for the usual recursion bugs, in one pass. Errors come first. In a file, tests that passed are left out.</summary>
    public IReadOnlyList<Finding> Diagnose() => Diagnose(withPassed: IsCapture).Findings;

    /// <summary>Writes the calls as indented text, streaming.</summary>
    public void WriteTree(TextWriter output, TreeOptions? options = null)
    {
        options ??= new TreeOptions();
        new Printing.TreePrinter(output, options).Print(Printing.TreeFilter.Apply(ReadEvents(), options));
    }

    internal static TraceFile FromBytes(byte[] bytes) =>
        new(() => new MemoryStream(bytes, writable: false), "The data") { IsCapture = true };

    /// <summary>Its calls were asked for, so all of them count, whichever tests the process has run.</summary>
    private bool IsCapture { get; init; }

    internal Findings.Diagnosis Diagnose(bool withPassed) => Findings.Diagnosis.Of(Read(), withPassed);

    /// <summary>The same trace, with only the calls of one request, or of one test.</summary>
    /// <param name="activity">A trace id, a span id, or a whole <c>traceparent</c>.</param>
    /// <param name="test">The name of a test, or the end of that.</param>
    internal TraceFile Of(string? activity, string? test = null)
    {
        var id = (activity?.Split('-') is [_, var traceId, _, _] ? traceId : activity)?.Trim().ToLowerInvariant();
        return new(
            index,
            call =>
                (id is null || call.Activity?.TraceId == id || call.Activity?.SpanId == id)
                && (test is null || call.Test?.IsCalled(test) == true)
        );
    }

    /// <summary>The same trace, with only some of its call trees.</summary>
    internal TraceFile Where(Predicate<CallNode> isRoot) => new(index, isRoot);

    /// <summary>Has each pass over the calls report what share of them it has read.</summary>
    internal void ReportProgressTo(Action<double> progress) => index.Progress = progress;

    /// <param name="skipping">Most calls that it can do without are then only counted, in their parents.</param>
    internal IEnumerable<CallEvent> ReadEvents(ISkipping? skipping)
    {
        using var reader = Read();
        if (skipping is not null)
        {
            reader.SkipFor(skipping);
        }

        while (reader.TryRead(out var next))
        {
            yield return next;
        }
    }

    internal EventReader Read() => new(index, isChosen);
}
