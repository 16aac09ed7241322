using RecursionWeaver.Metadata;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>The first call on a path that repeats an ancestor, from where on the path goes round in circles.</summary>
internal sealed record Repetition(CallNode Original, CallNode Repeat, int Period)
{
    private const int LeastCallsCompared = 6;
    private const int MostCallsChecked = 48;
    private const int PeriodsTried = 2000;

    /// <summary>Whether an object was recorded without its content, which may have changed.</summary>
    public bool HasUnseenContent => Values(Repeat).Any(value => value.Kind == ValueKind.Reference);

    /// <param name="path">Calls, outermost first.</param>
    /// <param name="last">The place on it of a call that is to be a part of the circle.</param>
    public static Repetition? EndingAt(List<CallNode> path, int last)
    {
        bool Repeats(int period) =>
            Enumerable
                .Range(0, Math.Min(Math.Max(period, LeastCallsCompared), last + 1 - period))
                .All(back => AreSame(path[last - back], path[last - back - period]));

        var period = Enumerable
            .Range(1, last)
            .Where(back => AreSame(path[last], path[last - back]))
            .Take(PeriodsTried)
            .FirstOrDefault(Repeats);
        if (period == 0 || !path[^Math.Min(period, MostCallsChecked)..].TrueForAll(IsFullyKnown))
        {
            return null;
        }

        var start = last - period;
        while (start > 0 && AreSame(path[start - 1], path[start - 1 + period]))
        {
            start--;
        }

        return new Repetition(path[start], path[start + period], period);
    }

    private static bool AreSame(CallNode left, CallNode right) =>
        left.Method == right.Method
        && (left.EntryBytes.AsSpan().SequenceEqual(right.EntryBytes) || AreEqualCopies(left, right));

    /// <summary>Equal snapshots differ only in their identities, and so hardly in length.</summary>
    private static bool AreEqualCopies(CallNode left, CallNode right) =>
        left.Method.Description.Has(MethodTraits.Snapshots)
        && Math.Abs(left.EntryBytes.Count - right.EntryBytes.Count) < 32
        && Values(left).All(ValueGraph.IsWhole)
        && ValueGraph.Content(left.Entry.All) == ValueGraph.Content(right.Entry.All);

    private static IEnumerable<TraceValue> Values(CallNode call) => ValueGraph.Reachable(call.Entry.All);

    /// <summary>Where an argument was withheld or cannot be recorded, it may be the one that changes.</summary>
    private static bool IsFullyKnown(CallNode call) =>
        call.Method.Description.Has(MethodTraits.Values) && !call.Entry.All.Any(ValueGraph.IsUnknown);
}
