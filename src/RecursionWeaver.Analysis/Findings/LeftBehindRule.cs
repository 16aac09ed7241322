using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// Finds, in snapshots, backtracking that does not undo: a call adds to a collection before each child, and the next
/// child still sees what was added for the last. A walk that records its visits looks the same, so this is a note.
/// </summary>
internal sealed class LeftBehindRule : IFindingRule
{
    private readonly Dictionary<CallNode, CallNode> lastChild = [];
    private readonly Dictionary<TracedMethod, Finding> found = [];

    public void Enter(CallNode call)
    {
        if (!call.Method.Description.Has(MethodTraits.Snapshots))
        {
            return;
        }

        if (
            call.Parent is { } parent
            && lastChild.TryGetValue(parent, out var sibling)
            && sibling.Method == call.Method
            && !found.ContainsKey(call.Method)
        )
        {
            foreach (
                var (name, now) in Trend
                    .Variables(call)
                    .Where(variable => variable.Value is { Kind: ValueKind.List, Identity: not 0 })
            )
            {
                var atStart = Find(parent.Entry.State, now);
                var (forSibling, afterSibling) = (Find(sibling.Entry.State, now), Find(sibling.Exit.State, now));
                if (
                    forSibling?.Count > atStart?.Count
                    && now.Count > afterSibling?.Count
                    && afterSibling.Count >= forSibling.Count
                )
                {
                    found[call.Method] = new Finding(
                        "mutation-leak",
                        Severity.Note,
                        call,
                        $"A change to {SafeText.Escape(name)} is left behind for a sibling: the caller had "
                            + $"{atStart}, gave one child {forSibling}, and the next {now}.",
                        "If this is backtracking, undo the change after each recursive call. An accumulator is "
                            + "fine as it is."
                    )
                    {
                        Evidence = [parent, sibling, call],
                    };
                }
            }
        }
    }

    public void Exit(CallNode call)
    {
        if (lastChild.Count > 0)
        {
            lastChild.Remove(call);
        }

        if (call.Method.Description.Has(MethodTraits.Snapshots) && call.Parent is { HasEnded: false } parent)
        {
            lastChild[parent] = call;
        }
    }

    public IEnumerable<Finding> Findings() => found.Values;

    private static TraceValue? Find(List<NamedValue> state, TraceValue same) =>
        ValueGraph
            .Reachable(state.Select(variable => variable.Value))
            .FirstOrDefault(value => value.Identity == same.Identity);
}
