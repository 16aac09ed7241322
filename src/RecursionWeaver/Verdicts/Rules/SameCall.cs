using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A round leaves all that the ways out test as it was.</summary>
internal sealed record SameCall(Leg Leg) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    public static Cause In(Runaway runaway) => new SameCall(runaway.Blamed!);
}
