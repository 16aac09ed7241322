using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A converter gives its own type to the serializer on every path, and was called back.</summary>
internal sealed record HandedBack(Leg Leg) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    public static Cause? In(Runaway runaway) =>
        runaway.Legs is [var leg] && leg.Has(CallTraits.ForOwnType | CallTraits.Unconditional)
            ? new HandedBack(leg)
            : null;
}
