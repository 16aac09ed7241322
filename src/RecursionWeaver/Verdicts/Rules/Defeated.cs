using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>Each round leaves a mark in a collection that a base case tests, and that stops nothing.</summary>
internal sealed record Defeated(WayOut Way, Term Marks)
    : Cause(RunawayKinds.NoProgress, Place.Of(Way), Place.Of(Way.Leg))
{
    public static Cause? In(Runaway runaway) =>
        (
            from way in runaway.WaysOut
            where way.Condition.Otherwise != Otherwise.GoesOn
            from term in way.Test.AllInputs()
            from write in way.Leg.Effects

                // What a helper stores on only some of its paths, as in a cache, is not known to be written in each round.
            where write.Value.Kind != TermKind.Unknown
            where
                write.Target.Meaning.Kind == TermKind.Element
                    && term.IsSame(write.Target.Meaning)
                    && way.Condition.Otherwise == Otherwise.Returns
                || (
                    term.Op is Op.Find or Op.Put
                    && IsMark(write)
                    && term.Parts[0].IsSame(Relevance.Holder(write.Target))
                )
            select new Defeated(way, term.Parts[0])
        ).FirstOrDefault();

    private static bool IsMark(Effect write) =>
        write.Target.Meaning.Kind == TermKind.Element || write.Value.Op == Op.Put;
}
