using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Cli.Queries;

/// <summary>Which calls pass a test or stand above one that does, for a later pass that must know at their entries.</summary>
internal sealed class Matches
{
    /// <summary>A bit for each id.</summary>
    private readonly Dictionary<long, ulong> kept = [];
    private readonly CallTest test;

    public Matches(IEnumerable<CallEvent> events, CallTest test)
    {
        this.test = test;
        foreach (var next in events.Where(next => next.IsExit && Mark(next.Call)))
        {
            Count++;
            for (var call = next.Call; call is not null && !Keeps(call); call = call.Parent)
            {
                kept[call.Id >> 6] = kept.GetValueOrDefault(call.Id >> 6) | (1UL << (int)call.Id);
            }
        }
    }

    public long Count { get; }

    public bool Keeps(CallNode call) => (kept.GetValueOrDefault(call.Id >> 6) & (1UL << (int)call.Id)) != 0;

    /// <summary>Sets and gives <see cref="CallNode.IsMatch"/> of a call that has ended.</summary>
    public bool Mark(CallNode call) => call.IsMatch = !call.IsGap && test(CallView.Of(call));

    public IEnumerable<CallEvent> WithAncestors(IEnumerable<CallEvent> events)
    {
        foreach (var next in events.Where(next => Keeps(next.Call)))
        {
            if (next.IsExit)
            {
                Mark(next.Call);
            }

            yield return next;
        }
    }
}
