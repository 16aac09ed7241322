using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis;

/// <summary>Adds up the calls and times of a stream by method name.</summary>
internal sealed class CallCounter
{
    private readonly Dictionary<string, MethodStatistics> byName = [];
    private readonly List<MethodStatistics?> byIndex = [];
    private readonly CallStates<State> open = new();

    public IEnumerable<MethodStatistics> Methods => byName.Values;

    public long Unfinished { get; private set; }

    public void Add(CallEvent next)
    {
        var call = next.Call;
        if (call.IsGap)
        {
            return;
        }

        var method = Of(call.Method);
        if (!next.IsExit)
        {
            method.Calls++;
            method.MaxDepth = Math.Max(method.MaxDepth, call.Depth);
            var above = open[call.Parent].Path;
            var isRecursive = call.Parent?.Method == call.Method || MethodPath.Contains(above, method);
            open.Add(
                call,
                new State { Path = isRecursive ? above : new MethodPath(method, above), IsRecursive = isRecursive }
            );
            return;
        }

        var state = open.Remove(call);
        var ticks = call.IsTimed ? call.EndTime - call.StartTime : state.TicksInChildren;
        open[call.Parent].TicksInChildren += ticks;
        method.SelfTicks += Math.Max(0, ticks - state.TicksInChildren);
        method.TotalTicks += state.IsRecursive || !call.IsTimed ? 0 : ticks;
        method.IsTimeEstimated |= call.IsTimeEstimated;
        method.FailedCalls += call.Outcome == CallOutcome.Threw ? 1 : 0;
        Unfinished += call.Outcome == CallOutcome.Unfinished ? 1 : 0;
    }

    private MethodStatistics Of(TracedMethod method) =>
        method.Index < byIndex.Count && byIndex[method.Index] is { } known ? known : Introduce(method);

    private MethodStatistics Introduce(TracedMethod method)
    {
        byIndex.AddRange(new MethodStatistics?[Math.Max(0, method.Index + 1 - byIndex.Count)]);
        byName.TryAdd(method.Description.Name, new MethodStatistics(method));
        return byIndex[method.Index] = byName[method.Description.Name];
    }

    private struct State
    {
        public MethodPath? Path;
        public bool IsRecursive;
        public long TicksInChildren;
    }

    /// <summary>The distinct methods on the path to a call.</summary>
    private sealed class MethodPath(MethodStatistics method, MethodPath? rest)
    {
        private MethodStatistics Method => method;

        private MethodPath? Rest => rest;

        public static bool Contains(MethodPath? path, MethodStatistics wanted)
        {
            while (path is not null && path.Method != wanted)
            {
                path = path.Rest;
            }

            return path is not null;
        }
    }
}
