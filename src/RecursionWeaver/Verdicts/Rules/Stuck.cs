using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A number that a base case compares stays where it is.</summary>
/// <param name="Way">The base case.</param>
/// <param name="Recomputed">The argument that should have moved it, unless it is passed on as it is.</param>
/// <param name="IsTooNarrow">Whether it is as small as it can get, so that the base case should have taken it.</param>
internal sealed record Stuck(WayOut Way, (Leg Leg, Term Term)? Recomputed, bool IsTooNarrow)
    : Cause(
        IsTooNarrow ? RunawayKinds.MissedBaseCase : RunawayKinds.NoProgress,
        IsTooNarrow ? [Place.Of(Way)] : [Place.Of(Recomputed?.Leg ?? Way.Leg), Place.Of(Way)]
    )
{
    public static Cause? In(Runaway runaway) =>
        (
            from way in runaway.WaysOut
            where way is { Heading: Heading.Fixed, Condition.Otherwise: Otherwise.Returns }
            where !IsTag(way)
            let hops = way
                .Test.AllInputs()
                .Where(term => term.Kind == TermKind.Parameter)
                .Select(root => Provenance.Of(runaway, way.Leg.Method, root.Text))
                .Where(IsMeantToMove)
                .SelectMany(made => made.Hops)
                .ToList()
            where hops.Count > 0 || (way.Subject.Kind == TermKind.Parameter && runaway.Legs is [{ HasGap: false }])
            let isTooNarrow = way.Values!.Last is 0 or 1 && way.Subject.Meaning.Kind == TermKind.Length
            orderby hops.Exists(hop => hop.Leg == way.Leg) descending
            select new Stuck(way, hops.Count > 0 ? hops[0] : null, isTooNarrow)
        ).FirstOrDefault();

    /// <summary>A constant is no step toward the base case, nor is a number that is looked up anew or that a library passes.</summary>
    private static bool IsMeantToMove(Provenance made) =>
        !made.Hops.Exists(hop => hop.Leg.HasGap || (!made.ComesRound && IsFixed(hop.Term.Meaning)));

    private static bool IsFixed(Term value) =>
        value.Kind is TermKind.Member or TermKind.Element or TermKind.Number or TermKind.Literal;

    /// <summary>A member that is compared with a constant, or a number with some code, tells a kind and is not meant to move.</summary>
    private static bool IsTag(WayOut way) =>
        way
            is { Subject.Meaning.Kind: TermKind.Member, Bound.Number: > 1 }
                or { Test.Op: Op.Equal or Op.NotEqual }
                and ({ Subject.Meaning.Kind: TermKind.Member } or { Bound.Number: > 1 });
}
