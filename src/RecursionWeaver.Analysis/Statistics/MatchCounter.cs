using System.Runtime.InteropServices;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Analysis.Statistics;

/// <summary>Counts and times the calls that pass a test. Whether one does is known only at its end.</summary>
internal sealed class MatchCounter(CallTest test) : ISkipping
{
    private readonly CallStates<long> ticksInChildren = new();
    private readonly Dictionary<CallTotals, Tally> byName = [];

    /// <summary>The time of the outermost matches of each method below each open call, by the depth of that call's children.</summary>
    private readonly List<(int Depth, Tally Method, long Ticks)> below = [];
    private Tally? latest;
    private int overlapping;

    public IEnumerable<MethodStatistics> Methods =>
        byName.Values.Select(tally => new MethodStatistics(tally.Method, tally.Totals, tally.Failed));

    public long Unfinished { get; private set; }

    public CallTest Sieve => Count;

    /// <summary>Skipped calls are counted at once, and so only while no others are held back for the order of the tree.</summary>
    public bool MaySkipBelow(CallNode? call) => overlapping == 0;

    public void Add(IEnumerable<CallEvent> events)
    {
        foreach (var next in Trees.InTreeOrder(events.Select(NoteOverlap)))
        {
            if (!next.IsExit)
            {
                ticksInChildren.Add(next.Call, 0);
                continue;
            }

            var call = CallView.Of(next.Call);
            call.TicksInChildren = ticksInChildren.Remove(next.Call) + next.Call.Skipped.Ticks;

            // A task may outlive the call that started it, which then has not waited for it.
            var waiting =
                next.Call.Parent is { HasEnded: true } ended && ended.EndTime < next.Call.EndTime
                    ? null
                    : next.Call.Parent;
            ticksInChildren[waiting] += call.Method.IsTimed ? call.Ticks : call.TicksInChildren;
            Count(call);
        }
    }

    private CallEvent NoteOverlap(CallEvent next)
    {
        overlapping +=
            !next.Call.Method.RunsInSteps ? 0
            : next.IsExit ? -1
            : 1;
        return next;
    }

    private bool Count(in CallView call)
    {
        var tally = !call.Method.IsGap && test(call) ? TallyOf(call.Method) : null;
        var ticks = call.Method.IsTimed ? call.Ticks : 0;
        if (tally is { Totals: var totals })
        {
            totals.Calls++;
            totals.MaxDepth = Math.Max(totals.MaxDepth, call.Depth);
            totals.SelfTicks += Math.Max(0, ticks - call.TicksInChildren);
            totals.TotalTicks += ticks;
            totals.IsEstimated |= call.IsTimeEstimated;
            tally.Failed += call.Outcome == CallOutcome.Threw ? 1 : 0;
            Unfinished += call.Outcome == CallOutcome.Unfinished ? 1 : 0;
        }

        if (tally is not null || (below.Count > 0 && below[^1].Depth > call.Depth))
        {
            PassUp(call.Depth, tally, ticks);
        }

        return false;
    }

    /// <summary>A match takes the place, in the total time, of the matches of its method below it.</summary>
    private void PassUp(int depth, Tally? match, long ticks)
    {
        var entries = CollectionsMarshal.AsSpan(below);
        var first = entries.Length;
        while (first > 0 && entries[first - 1].Depth > depth)
        {
            first--;
        }

        var count = first;
        foreach (var (_, method, time) in entries[first..])
        {
            if (method == match)
            {
                match.Totals.TotalTicks -= time;
            }
            else if (!TryJoin(entries[..count], depth, method, time))
            {
                entries[count++] = (depth, method, time);
            }
        }

        CollectionsMarshal.SetCount(below, count);
        if (match is not null && !TryJoin(entries[..count], depth, match, ticks))
        {
            below.Add((depth, match, ticks));
        }
    }

    private static bool TryJoin(
        Span<(int Depth, Tally Method, long Ticks)> entries,
        int depth,
        Tally method,
        long ticks
    )
    {
        for (var index = entries.Length - 1; index >= 0 && entries[index].Depth == depth; index--)
        {
            if (entries[index].Method == method)
            {
                entries[index].Ticks += ticks;
                return true;
            }
        }

        return false;
    }

    private Tally TallyOf(TracedMethod method) =>
        latest?.Method.Totals == method.Totals
            ? latest
            : latest = CollectionsMarshal.GetValueRefOrAddDefault(byName, method.Totals, out _) ??= new(method);

    private sealed class Tally(TracedMethod method)
    {
        public TracedMethod Method => method;

        public CallTotals Totals { get; } = new();

        public long Failed { get; set; }
    }
}
