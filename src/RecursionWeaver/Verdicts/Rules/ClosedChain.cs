using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>The objects that generated code walks through form a cycle, which has fewer of them than there have been rounds.</summary>
internal sealed record ClosedChain(Chain Chain) : Cause(RunawayKinds.NoProgress)
{
    public static Cause? In(Runaway runaway) =>
        runaway.Notes?.Chains is [{ Path: "", IsCyclic: true } chain] && chain.Size < runaway.Rounds
            ? new ClosedChain(chain) { Places = [Place.Of(runaway.Innermost)] }
            : null;
}
