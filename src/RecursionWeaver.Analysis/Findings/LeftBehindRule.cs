using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// Finds, in snapshots, backtracking that does not undo: a call adds to a collection before each child, and the next
/// child still sees what was added for the last. A walk that records its visits looks the same, so this is a note.
/// </summary>
internal sealed class LeftBehindRule : IFindingRule
{
    private const string Advice =
        "If this is backtracking, undo the change after each recursive call. An accumulator is fine as it is.";

    private readonly Dictionary<CallNode, CallNode> lastChild = [];
    private readonly Dictionary<TracedMethod, Finding> found = [];

    private readonly SnapshotBudget budget = new();

    public void Enter(CallNode call)
    {
        if (!call.Method.Description.Has(MethodTraits.Snapshots) || found.ContainsKey(call.Method))
        {
            return;
        }

        if (
            call.Parent is { } parent
            && lastChild.TryGetValue(parent, out var sibling)
            && sibling.Method == call.Method
            && !call.EntryBytes.AsSpan().SequenceEqual(sibling.EntryBytes)
            && budget.TrySpend(call)
        )
        {
            foreach (
                var (name, value) in call.Entry.State.SelectMany(variable =>
                    variable
                        .Value.Fields.Select(field => ($"{variable.Name}.{field.Name}", field.Value))
                        .Prepend((variable.Name, variable.Value))
                )
            )
            {
                if (value is { Kind: ValueKind.List, Identity: not 0 })
                {
                    Compare(parent, sibling, call, name, value);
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

    private static TraceValue? Find(CallValues values, TraceValue same) =>
        ValueGraph
            .Reachable(values.State.Select(variable => variable.Value))
            .FirstOrDefault(value => value.Identity == same.Identity);

    private void Compare(CallNode parent, CallNode sibling, CallNode call, string name, TraceValue now)
    {
        var atStart = Find(parent.Entry, now);
        var (forSibling, afterSibling) = (Find(sibling.Entry, now), Find(sibling.Exit, now));
        if (
            forSibling?.Count > atStart?.Count
            && afterSibling?.Count >= forSibling.Count
            && now.Count > afterSibling.Count
        )
        {
            var message =
                $"A change to {SafeText.Escape(name)} is left behind for a sibling: the caller had {atStart}, "
                + $"gave one child {forSibling}, and the next {now}.";
            found[call.Method] = new Finding("mutation-leak", Severity.Note, call, message, Advice)
            {
                Evidence = [parent, sibling, call],
            };
        }
    }
}
