using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A round leaves all that the ways out test as it was.</summary>
internal sealed record SameCall(Leg Leg) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    /// <summary>
    /// The arguments, and the receiver, that are more than a variable handed on or a constant. One that cannot be quoted
    /// may have been left as it was, so it is named only where there is no other.
    /// </summary>
    public List<(string Name, Term? Quoted)> WorkedOut
    {
        get
        {
            var made = (
                from name in Leg.Next.Parameters.Select(one => one.Name).Prepend("this")
                from term in Leg.Passes(name).Take(1)
                where
                    term.Meaning is { IsRoot: false, Kind: not (TermKind.Number or TermKind.Literal) }
                    && term.Text != name
                select (Name: name, Term: term)
            ).ToList();
            return made.FindAll(one => Leg.Sites.Length == 1 && one.Term.CanBeQuoted) is [_, ..] quoted
                ? quoted.ConvertAll(one => (one.Name, (Term?)one.Term))
                : made.ConvertAll(one => (one.Name, (Term?)null));
        }
    }

    public static Cause In(Runaway runaway) => new SameCall(runaway.Blamed!);
}
