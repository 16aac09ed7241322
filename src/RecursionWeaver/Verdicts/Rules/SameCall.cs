using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A round leaves all that the ways out test as it was.</summary>
internal sealed record SameCall(Leg Leg) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    /// <summary>The parameters for which it does not hand on a variable or a constant, and gets the same all the same.</summary>
    public IEnumerable<string> WorkedOut =>
        from parameter in Leg.Next.Parameters
        where
            Leg.Passes(parameter.Name)
                .Any(term =>
                    term.Meaning is { IsRoot: false, Kind: not (TermKind.Number or TermKind.Literal) }
                    && term.Text != parameter.Name
                )
        select parameter.Name;

    public static Cause In(Runaway runaway) => new SameCall(runaway.Blamed!);
}
