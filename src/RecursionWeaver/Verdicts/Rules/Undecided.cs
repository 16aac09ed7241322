using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>The evidence shows neither progress nor a repetition.</summary>
internal sealed record Undecided(Doubt? Doubt) : Cause(RunawayKinds.Undecided)
{
    public static Cause In(Runaway runaway) =>
        new Undecided(runaway.Repetition.Doubt)
        {
            Support = Support.Suspected,
            Calls = runaway.Repetition.Calls,
            Places =
            [
                runaway.Blamed is { } leg
                    ? Place.Of(leg)
                    : Place.Of(runaway.Innermost),
            ],
        };
}
