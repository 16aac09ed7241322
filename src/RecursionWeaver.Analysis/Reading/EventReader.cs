using System.Runtime.CompilerServices;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Format;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>
/// One pass over a trace. A thread is read for as long as it can be, and waits only at an Order record until the
/// other threads have passed all lower numbers. Threads with no async calls therefore do not interleave.
/// </summary>
internal sealed class EventReader : IDisposable
{
    private const int QuickMethods = 1024;

    private readonly PriorityQueue<ThreadDecoder, long> waiting = new();
    private readonly Dictionary<int, TracedMethod> methods = [];
    private readonly TracedMethod?[] quickMethods = new TracedMethod[QuickMethods];
    private readonly Dictionary<string, CallTotals> totals = [];
    private readonly Predicate<CallNode>? isChosen;
    private ThreadDecoder? current;
    private ISkipping? skipping;
    private PlainRun? run;
    private int chunksRead;
    private long openCalls;

    /// <param name="index">The trace.</param>
    /// <param name="isChosen">If given, only the calls that it takes are read.</param>
    public EventReader(TraceIndex index, Predicate<CallNode>? isChosen = null)
    {
        this.isChosen = isChosen;
        Index = index;
        Stream = index.Open();
        foreach (var chunks in index.Threads)
        {
            waiting.Enqueue(new ThreadDecoder(this, chunks), chunks[0].Header.Thread);
        }
    }

    public TraceIndex Index { get; }

    public Stream Stream { get; }

    /// <summary>Events that come several at a time, at a gap or at the end of a thread. They go out first.</summary>
    public Queue<CallEvent> Ready { get; } = new();

    /// <summary>The async calls and enumerations that have not ended, by the id that the writer gave them.</summary>
    public Dictionary<long, CallNode> Logical { get; } = [];

    public IEnumerable<TracedMethod> Methods => methods.Values;

    public long LastId { get; set; }

    public long LatestTime { get; set; }

    public long CallsInGaps { get; set; }

    /// <summary>Calls whose entry is lost, but which a later chunk describes.</summary>
    public long RecoveredCalls { get; set; }

    public long MissingCalls => Math.Max(0, Math.Max(Index.Header.DroppedCalls, CallsInGaps) - RecoveredCalls);

    /// <summary>
    /// Where a whole trace lacks an end, the call had none. Otherwise it may be in a part that is missing.
    /// </summary>
    public CallOutcome OutcomeOfOpenCalls =>
        Index.Header.ClosedLength != 0 && (Index.Header.DroppedCalls > 0 || Index.Problems.Count > 0)
            ? CallOutcome.Unknown
            : CallOutcome.Unfinished;

    public TracedMethod GapMethod => methods.TryGetValue(-1, out var gap) ? gap : methods[-1] = Add(TracedMethod.Gap);

    public bool TryRead(out CallEvent next)
    {
        while (TryReadAny(out next))
        {
            if (isChosen is null || isChosen(next.Call))
            {
                return true;
            }
        }

        return false;
    }

    public IEnumerable<CallEvent> Events()
    {
        while (TryRead(out var next))
        {
            yield return next;
        }
    }

    private bool TryReadAny(out CallEvent next)
    {
        while (!Ready.TryDequeue(out next))
        {
            if (current is null && !waiting.TryDequeue(out current, out _))
            {
                if (Logical.Count == 0)
                {
                    return false;
                }

                EndLogicalCalls();
            }
            else if (current.TryRead(out next))
            {
                return true;
            }
        }

        return true;
    }

    /// <summary>Lets the reader only count the calls that an analysis has no need of.</summary>
    public void SkipFor(ISkipping analysis) =>
        (skipping, run) = isChosen is null ? (analysis, new PlainRun(this, analysis)) : default;

    /// <returns>The reader of skipped calls, if those below this one may be skipped.</returns>
    public PlainRun? RunBelow(CallNode? call) => skipping?.MaySkipBelow(call) == true ? run : null;

    public void CountChunk() => Index.Progress?.Invoke(++chunksRead / (double)Index.ChunkCount);

    /// <summary>Lets the threads with earlier events go first.</summary>
    public void WaitFor(long order)
    {
        waiting.Enqueue(current!, order);
        current = null;
    }

    public void ThreadEnded() => current = null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TracedMethod Method(int id) => id < QuickMethods ? quickMethods[id] ??= Find(id) : Find(id);

    public CallNode Enter(TracedMethod method, CallNode? parent, int thread, long time, ArraySegment<byte> values) =>
        ++openCalls <= TraceFormat.MaxOpenCalls
            ? new CallNode(++LastId, method, parent, thread, time, values)
            : throw new TraceFormatException($"The trace has more than {TraceFormat.MaxOpenCalls} calls open at once.");

    public CallEvent Exit(CallNode call, CallOutcome outcome, long time)
    {
        openCalls--;
        call.Outcome = outcome;
        call.EndTime = Math.Max(time, call.StartTime);
        call.HasEnded = true;
        return new CallEvent(call, isExit: true);
    }

    public void Dispose() => Stream.Dispose();

    private TracedMethod Find(int id) =>
        methods.TryGetValue(id, out var known)
            ? known
            : methods[id] = Add(Index.Definitions.Method(id) ?? TracedMethod.Unknown($"(method {id})"));

    private TracedMethod Add(MethodDescription method)
    {
        totals.TryAdd(method.Name, new CallTotals());
        return new(methods.Count, method, Index.Definitions, Index.Header.NanosecondsPerTick, totals[method.Name]);
    }

    private void EndLogicalCalls()
    {
        foreach (var call in Logical.Values.OrderByDescending(call => call.Id))
        {
            Ready.Enqueue(Exit(call, OutcomeOfOpenCalls, LatestTime));
        }

        Logical.Clear();
    }
}
