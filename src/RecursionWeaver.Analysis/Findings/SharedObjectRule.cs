using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;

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

    private readonly SnapshotBudget forStored = new();
    private readonly SnapshotBudget forReturned = new();

    public void Enter(CallNode call) { }

    public void Exit(CallNode call)
    {
        var isExamined = call.Method.Description.HasSnapshots && call.Outcome == CallOutcome.Returned;
        if (isExamined && found.GetValueOrDefault(call.Method)?.Severity != Severity.Error)
        {
            // A call that leaves everything as it found it has stored nothing.
            if (!call.ExitBytes.AsSpan().EndsWith(call.EntryBytes) && forStored.TrySpend(call))
            {
                FindStored(call);
            }

            if (!call.HasChildren && call.Method.Description.HasResult && forReturned.TrySpend(call))
            {
                FindReturned(call);
            }
        }
    }

    public IEnumerable<Finding> Findings() => found.Values;

    /// <summary>How often each collection holds each object.</summary>
    private static Dictionary<(int, int), Holding> Holdings(CallValues values)
    {
        var holdings = new Dictionary<(int, int), Holding>();
        var objects = ValueGraph.Reachable(values.All).Where(value => value.Identity != 0);
        foreach (var holder in objects.Where(value => value.Kind is ValueKind.List or ValueKind.Map))
        {
            foreach (var item in ValueGraph.Parts(holder).Where(IsOpenedObject))
            {
                var key = (holder.Identity, item.Identity);
                holdings[key] = new Holding(holder, item, holdings.GetValueOrDefault(key).Times + 1);
            }
        }

        return holdings;
    }

    private static bool IsOpenedObject(TraceValue value) => value.Identity != 0 && value.Kind != ValueKind.Reference;

    /// <summary>A method that hands back what it was given, as with an accumulator, shares it on purpose.</summary>
    private static bool WasGiven(CallNode call, TraceValue value) =>
        value.Identity == call.Receiver?.Identity
        || call.Arguments.Any(argument => argument.Value.Identity == value.Identity);

    private void FindStored(CallNode call)
    {
        var before = Holdings(call.Entry);
        foreach (var (key, (holder, item, times)) in Holdings(call.Exit))
        {
            var isStoredHere = times == before.GetValueOrDefault(key).Times + 1;
            if (isStoredHere && SeenOtherwise(key, call, item) is { } earlier && times > 1)
            {
                ReportStored(call, earlier, holder, item, times);
            }
        }
    }

    private void FindReturned(CallNode call)
    {
        if (call is not { HasChildren: false, Result: { Identity: not 0 } returned } || WasGiven(call, returned))
        {
            return;
        }

        if (SeenOtherwise((0, returned.Identity), call, returned) is { } first)
        {
            var message =
                $"The same {ValueText.ShortType(returned.TypeName)} is returned as {first.Text} and later as "
                + $"{returned}, so the earlier result has changed too.";
            const string Advice = "Return a copy, unless callers are meant to share it.";
            found.TryAdd(
                call.Method,
                new Finding("mutation-leak", Severity.Note, call, message, Advice) { Evidence = [first.Call, call] }
            );
        }
    }

    /// <summary>The first sighting of the object in this role, if its own items or fields were others then.</summary>
    private Sighting? SeenOtherwise((int, int) key, CallNode call, TraceValue item)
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

    private readonly record struct Holding(TraceValue Holder, TraceValue Item, int Times);

    private sealed record Sighting(CallNode Call, string? Type, string Content, string Text);
}
