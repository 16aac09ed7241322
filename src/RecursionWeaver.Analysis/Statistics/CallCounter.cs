using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Analysis.Statistics;

/// <summary>Adds the calls of a stream to their methods' totals, which the reader does for those that it skips.</summary>
internal sealed class CallCounter : ISkipping
{
    private readonly CallStates<State> open = new();

    public Dictionary<CallTotals, long> Failed { get; } = [];

    public long Unfinished { get; private set; }

    public List<long> CallsByDepth { get; } = [];

    public bool MaySkipBelow(CallNode? call) => call is not { IsGap: true };

    public bool IsActiveAt(CallNode? call, TracedMethod method) =>
        call?.Method == method || MethodPath.Contains(open[call].Path, method.Totals);

    public void CountAt(int depth, long calls)
    {
        while (CallsByDepth.Count <= depth)
        {
            CallsByDepth.Add(0);
        }

        CallsByDepth[depth] += calls;
    }

    public void Add(CallEvent next)
    {
        var (call, totals) = (next.Call, next.Call.Method.Totals);
        if (call.IsGap)
        {
            return;
        }

        if (!next.IsExit)
        {
            totals.Calls++;
            CountAt(call.Depth, 1);
            totals.MaxDepth = Math.Max(totals.MaxDepth, call.Depth);
            var (above, isRecursive) = (open[call.Parent].Path, IsActiveAt(call.Parent, call.Method));
            open.Add(
                call,
                new State { Path = isRecursive ? above : new MethodPath(totals, above), IsRecursive = isRecursive }
            );
            return;
        }

        var state = open.Remove(call);
        var inChildren = state.TicksInChildren + call.Skipped.Ticks;
        var ticks = call.IsTimed ? call.EndTime - call.StartTime : inChildren;
        open[call.Parent].TicksInChildren += ticks;
        totals.SelfTicks += Math.Max(0, ticks - inChildren);
        totals.TotalTicks += state.IsRecursive || !call.IsTimed ? 0 : ticks;
        totals.IsEstimated |= call.IsTimeEstimated;
        Unfinished += call.Outcome == CallOutcome.Unfinished ? 1 : 0;
        if (call.Outcome == CallOutcome.Threw)
        {
            Failed[totals] = Failed.GetValueOrDefault(totals) + 1;
        }
    }

    private struct State
    {
        public MethodPath? Path;
        public bool IsRecursive;
        public long TicksInChildren;
    }

    /// <summary>The distinct methods on the path to a call.</summary>
    private sealed class MethodPath(CallTotals method, MethodPath? rest)
    {
        private CallTotals Method => method;

        private MethodPath? Rest => rest;

        public static bool Contains(MethodPath? path, CallTotals wanted)
        {
            while (path is not null && path.Method != wanted)
            {
                path = path.Rest;
            }

            return path is not null;
        }
    }
}
