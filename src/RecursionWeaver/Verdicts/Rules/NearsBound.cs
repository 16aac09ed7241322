using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A value that a base case tests moves steadily toward its bound.</summary>
internal sealed record NearsBound(WayOut Way) : Cause(RunawayKinds.TooDeep, Place.Of(Way.Leg), Place.Of(Way))
{
    public static Cause? In(Runaway runaway) =>
        runaway.WaysOut.Find(way =>
            way is { Heading: Heading.Nearing, IsLimit: false, Condition.Otherwise: not Otherwise.GoesOn }
        )
            is { } found
            ? new NearsBound(found) { Calls = [found.Values!.Points[0].Index, found.Values.Points.Last().Index] }
            : null;
}
