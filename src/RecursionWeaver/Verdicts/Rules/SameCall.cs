using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A round leaves all that the ways out test as it was.</summary>
internal sealed record SameCall(Leg Leg) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    /// <summary>The arguments, and the receiver, that are more than a variable handed on or a constant.</summary>
    public IEnumerable<string> WorkedOut =>
        from name in Leg.Next.Parameters.Select(one => one.Name).Prepend("this")
        from term in Leg.Passes(name).Take(1)
        where term.Meaning is { IsRoot: false, Kind: not (TermKind.Number or TermKind.Literal) } && term.Text != name
        select Leg.Sites.Length == 1 && term.CanBeQuoted ? term.ToString() : name;

    public static Cause In(Runaway runaway) => new SameCall(runaway.Blamed!);
}
