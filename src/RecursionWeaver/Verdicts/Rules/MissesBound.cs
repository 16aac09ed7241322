using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A value that a base case tests moves on steadily, and will never meet its bound.</summary>
/// <param name="Kind">Whether the base case or the step is the likelier to be wrong.</param>
/// <param name="Way">The base case.</param>
/// <param name="HasLeapt">Whether it was seen to pass the bound. Its calls are then the one after that, and the one before.</param>
internal sealed record MissesBound(string Kind, WayOut Way, bool HasLeapt)
    : Cause(
        Kind,
        Kind == RunawayKinds.MissedBaseCase ? [Place.Of(Way), Place.Of(Way.Leg)] : [Place.Of(Way.Leg), Place.Of(Way)]
    )
{
    public static Cause? In(Runaway runaway) =>
        runaway
            .WaysOut.Where(way =>
                way is { IsSettled: true, Heading: not Heading.Nearing, Condition.Otherwise: Otherwise.Returns }
            )
            .Where(_ => runaway.Circuit is not { IsInData: true })
            .Select(Of)
            .OrderBy(found => !found.HasLeapt)
            .ThenBy(found => found.Way.Test.Op != Op.NotEqual)
            .FirstOrDefault();

    private static MissesBound Of(WayOut way)
    {
        var (gaps, values) = (way.Gap!.Points, way.Values!.Points);
        var crossing = Enumerable
            .Range(1, gaps.Count - 1)
            .FirstOrDefault(at => gaps[at - 1].Value * gaps[at].Value < 0);
        var isSeen = crossing > 0 && gaps[crossing].Round == gaps[crossing - 1].Round + 1;
        var isMissed =
            way.Heading == Heading.Wrapped
            || WayOut.HasWrapped(way.Values)
            || way is { Test.Op: Op.NotEqual, Heading: not Heading.Abreast }
                && (
                    crossing > 0
                    || way.Heading == Heading.Past
                    || way.Values.Direction < 0
                    || Math.Abs(way.Gap.Pace) != 1
                );
        return new(isMissed ? RunawayKinds.MissedBaseCase : RunawayKinds.WrongDirection, way, isSeen)
        {
            Calls = isSeen
                ? [gaps[crossing].Index, gaps[crossing - 1].Index]
                : [values[1].Index, values[0].Index, values.Last().Index],
        };
    }
}
