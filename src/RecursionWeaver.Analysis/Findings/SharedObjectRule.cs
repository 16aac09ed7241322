using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// Finds, in snapshots, one object that is stored into a collection or returned several times, with other content
/// each time. Whoever stored it meant to keep each version, and holds only the last.
/// </summary>
internal sealed class SharedObjectRule : IFindingRule
{
    private const int MostRemembered = 20_000;

    private readonly Dictionary<(int Holder, int Item), Sighting> sightings = [];
    private readonly Dictionary<TracedMethod, Finding> found = [];

    public void Enter(CallNode call) { }

    public void Exit(CallNode call)
    {
        if (
            !call.Method.Description.Has(MethodTraits.Snapshots)
            || call.Outcome != CallOutcome.Returned
            || found.GetValueOrDefault(call.Method)?.Severity == Severity.Error
        )
        {
            return;
        }

        var given = ValueGraph
            .Reachable(call.Entry.State.Select(variable => variable.Value))
            .Where(value => value.Identity != 0)
            .ToList();
        var before = Holdings(given);
        var after = ValueGraph.Reachable(
            call.Exit.State.Select(variable => variable.Value).Concat(call.Result is { } result ? [result] : [])
        );
        foreach (var (key, (holder, item, times)) in Holdings(after))
        {
            var timesBefore = before.GetValueOrDefault(key).Times;
            if (
                times > timesBefore
                && times <= timesBefore + 1
                && IsChanged(key, call, item) is { } earlier
                && times > 1
            )
            {
                ReportStored(call, earlier, holder, item, times);
            }
        }

        // A method that hands back what it was given, as with an accumulator, shares it on purpose.
        if (
            call.Result is { Identity: not 0 } returned
            && !call.Arguments.Any(argument => argument.Value.Identity == returned.Identity)
            && returned.Identity != call.Receiver?.Identity
            && !call.HasChildren
            && IsChanged((0, returned.Identity), call, returned) is { } first
        )
        {
            found.TryAdd(
                call.Method,
                new Finding(
                    "mutation-leak",
                    Severity.Note,
                    call,
                    $"The same {ValueText.ShortType(returned.TypeName)} is returned as {first.Text} and later as "
                        + $"{returned}, so the earlier result has changed too.",
                    "Return a copy, unless callers are meant to share it."
                )
                {
                    Evidence = [first.Call, call],
                }
            );
        }
    }

    public IEnumerable<Finding> Findings() => found.Values;

    /// <summary>How often each collection holds each object.</summary>
    private static Dictionary<(int, int), (TraceValue Holder, TraceValue Item, int Times)> Holdings(
        IEnumerable<TraceValue> values
    )
    {
        var holdings = new Dictionary<(int, int), (TraceValue Holder, TraceValue Item, int Times)>();
        foreach (
            var holder in values.Where(value => value is { Kind: ValueKind.List or ValueKind.Map, Identity: not 0 })
        )
        {
            foreach (
                var item in ValueGraph
                    .Parts(holder)
                    .Where(part => part.Identity != 0 && part.Kind != ValueKind.Reference)
            )
            {
                var key = (holder.Identity, item.Identity);
                holdings[key] = (holder, item, holdings.GetValueOrDefault(key).Times + 1);
            }
        }

        return holdings;
    }

    /// <summary>The first sighting of the object in this role, if its own items or fields were others then.</summary>
    private Sighting? IsChanged((int, int) key, CallNode call, TraceValue item)
    {
        var content = string.Join(
            '|',
            ValueGraph.Parts(item).Select(part => part.Identity == 0 ? ValueGraph.Content([part]) : $"#{part.Identity}")
        );
        if (item.IsCut || item.Kind == ValueKind.Reference)
        {
            return null;
        }

        if (sightings.TryGetValue(key, out var first))
        {
            return first.Content != content && first.Type == item.TypeName ? first : null;
        }

        if (sightings.Count == MostRemembered)
        {
            sightings.Clear();
        }

        sightings[key] = new Sighting(call, item.TypeName, content, item.ToString());
        return null;
    }

    /// <summary>A node that is listed twice and has a counter changed may be meant. A collection hardly is.</summary>
    private void ReportStored(CallNode call, Sighting earlier, TraceValue holder, TraceValue item, int times) =>
        found[call.Method] = new Finding(
            "mutation-leak",
            item.Kind == ValueKind.Composite ? Severity.Note : Severity.Error,
            call,
            $"The same {ValueText.ShortType(item.TypeName)} is stored {times} times in one "
                + $"{ValueText.ShortType(holder.TypeName)} and changed in between: "
                + $"first as {earlier.Text}, then as {item}. Every stored entry now shows the last state.",
            "Store a copy, such as new List<T>(current) or current.ToArray()."
        )
        {
            Evidence = [earlier.Call, call],
        };

    private sealed record Sighting(CallNode Call, string? Type, string Content, string Text);
}
