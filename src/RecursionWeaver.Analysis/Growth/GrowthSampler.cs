using System.Runtime.InteropServices;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>Takes samples of what calls cost. Every call of a recursion is one at a smaller size.</summary>
/// <param name="reader">The source of the events.</param>
/// <param name="mostExamined">After this many calls, it needs only those that span chunks, and so are large.</param>
internal sealed class GrowthSampler(EventReader reader, long mostExamined) : ISkipping
{
    private readonly Dictionary<TracedMethod, MethodSamples> methods = [];
    private readonly List<Level> path = [];
    private readonly DistinctCount objects = new();
    private readonly DistinctCount problems = new();
    private long examined;

    /// <summary>How many calls below the outermost have made a call themselves.</summary>
    private long begun;

    public IEnumerable<MethodSamples> Methods => methods.Values.Where(method => method.Calls > 0);

    public bool MaySkipBelow(CallNode? call) => examined >= mostExamined;

    /// <param name="next">The events must come in tree order.</param>
    public void Add(CallEvent next)
    {
        if (next.IsExit)
        {
            Exit(next.Call);
        }
        else
        {
            Enter(next.Call);
        }
    }

    private void Enter(CallNode call)
    {
        examined++;

        // A call that made no other, as where a visited set answered it, has solved no problem, and walked no object that is known.
        if (path.Count > 0 && path[^1].Calls == 1 && call.Parent is { } parent)
        {
            problems.Add((long)RawValues.Hash(parent.EntryBytes) + parent.Method.Index);
            AddObjects(parent, onlyIfNew: false);
            begun++;
        }

        begun = path.Count == 0 ? 0 : begun;
        path.Add(
            new()
            {
                Calls = 1,
                ProblemsBefore = begun,
                LostBefore = reader.CallsInGaps,
                IsWhole = true,
            }
        );
        objects.Enter();
        problems.Enter();
    }

    private void AddObjects(CallNode call, bool onlyIfNew)
    {
        var values = RawValues.Reader(call.EntryBytes);
        while (values.AtValue)
        {
            if (RawValues.IdentityOf(values.Value()) is not 0 and var identity)
            {
                objects.Add(identity, onlyIfNew);
            }
        }
    }

    private void Exit(CallNode call)
    {
        var own = path[^1];
        path.RemoveAt(path.Count - 1);
        if (own.Calls == 1)
        {
            AddObjects(call, onlyIfNew: true);
        }

        (own.Calls, own.Items) = (own.Calls + call.Skipped.Calls, own.Items + (call.ItemsYielded ?? 0));
        own.IsWhole &= call.Skipped.Calls == 0;
        var (objectCount, problemCount, ticks) = (objects.Exit(), problems.Exit(), call.EndTime - call.StartTime);
        if (path.Count > 0)
        {
            ref var above = ref CollectionsMarshal.AsSpan(path)[^1];
            (above.Calls, above.Items, above.IsWhole) = (
                above.Calls + own.Calls,
                above.Items + own.Items,
                above.IsWhole && own.IsWhole
            );
            above.TicksInChildren += ticks;
        }

        if (call.Parent is { } parent && parent.Method != call.Method)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(SamplesOf(parent.Method).CallsThrough, call.Method, out _) +=
                own.Calls;
        }

        // A call that failed, or of which a part is lost, has not shown its whole cost.
        if (call.Outcome == CallOutcome.Returned && own.LostBefore == reader.CallsInGaps)
        {
            var ownTicks = Math.Max(0, ticks - own.TicksInChildren - call.Skipped.Ticks);
            var below = new Subtree(
                own.Calls,
                own.Items,
                ownTicks,
                own.IsWhole ? objectCount : null,
                own.IsWhole ? problemCount : null
            );
            SamplesOf(call.Method).Add(call, below, own.ProblemsBefore);
        }
    }

    private MethodSamples SamplesOf(TracedMethod method) =>
        CollectionsMarshal.GetValueRefOrAddDefault(methods, method, out _) ??= new(method);

    private struct Level
    {
        public long Calls;
        public long Items;
        public long TicksInChildren;
        public long ProblemsBefore;
        public long LostBefore;

        /// <summary>Whether each call below it has been seen.</summary>
        public bool IsWhole;
    }
}
