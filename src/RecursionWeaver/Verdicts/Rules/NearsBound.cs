using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A value that a base case tests moves steadily toward its bound. Of several, this is the first that it will meet.</summary>
internal sealed record NearsBound(WayOut Way) : Cause(RunawayKinds.TooDeep, Place.Of(Way.Leg), Place.Of(Way))
{
    public static Cause? In(Runaway runaway) =>
        runaway
            .WaysOut.Where(way =>
                way is { Heading: Heading.Nearing, IsLimit: false, Condition.Otherwise: not Otherwise.GoesOn }
            )
            .OrderBy(way => Math.Abs(way.Gap!.Last / way.Gap.Pace))
            .FirstOrDefault()
            is { } found
            ? new NearsBound(found) { Calls = [found.Values!.Points[0].Index, found.Values.Points.Last().Index] }
            : null;
}
