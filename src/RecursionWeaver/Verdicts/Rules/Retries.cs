using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>The cycle goes on from a <c>catch</c>, and nothing that it tests counts the attempts.</summary>
internal sealed record Retries(Leg Leg) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    public static Cause? In(Runaway runaway) =>
        runaway.Circuit is not { IsInData: true } && runaway.Legs.Find(leg => leg.Has(CallTraits.InCatch)) is { } leg
            ? new Retries(leg)
            : null;
}
