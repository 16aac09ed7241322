using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>How a method's variable is made from its own value of the round before.</summary>
/// <param name="Hops">The arguments on the way round that are more than a variable passed on, the latest first.</param>
/// <param name="ComesRound">Whether they lead back to the variable.</param>
internal sealed record Provenance(List<(Leg Leg, Term Term)> Hops, bool ComesRound)
{
    /// <summary>Whether each value is one that the last one holds, or that a table holds for it.</summary>
    public bool IsWalk =>
        ComesRound
        && Hops.Count > 0
        && Hops.TrueForAll(hop =>
            !(hop.Leg.CallsDelegate && hop.Leg.IsCalledOn(hop.Term)) && (hop.Leg.HasGap || IsLookUp(hop.Term))
        );

    /// <summary>Whether a constructor, or code that may call one, has a part in it.</summary>
    public bool MayBeNew =>
        !ComesRound || Hops.Exists(hop => hop.Leg.HasGap || !IsLink(hop.Term) || IsMadeBy(hop.Leg, hop.Term));

    public static Provenance Of(Runaway runaway, MethodDescription method, string name)
    {
        var (hops, seen, comesRound) = (new List<(Leg, Term)>(), new HashSet<(MethodDescription, string)>(), false);
        for (var pending = new Queue<(MethodDescription, string)>([(method, name)]); pending.Count > 0;)
        {
            var (callee, variable) = pending.Dequeue();
            foreach (var leg in runaway.Into(callee))
            {
                foreach (var term in Given(leg, variable))
                {
                    hops.AddRange(
                        term.Meaning.IsRoot && (!leg.HasGap || IsCaptured(leg, variable)) ? [] : [(leg, term)]
                    );

                    // In `accessor.Get(item)`, the data comes from the item, and not from whoever holds the accessor.
                    var roots = Origins(term).ToList();
                    var others = roots.FindAll(root => root.Kind != TermKind.This || variable == "this");
                    foreach (var root in others.Count > 0 ? others : roots)
                    {
                        comesRound |= leg.Method == method && root.Text == name;
                        if (seen.Add((leg.Method, root.Text)) && (leg.Method != method || root.Text == name))
                        {
                            pending.Enqueue((leg.Method, root.Text));
                        }
                    }
                }
            }
        }

        return new(hops, comesRound);
    }

    /// <summary>A library is given what it is to go into after its own objects, and before a delegate.</summary>
    private static IEnumerable<Term> Given(Leg leg, string variable) =>
        !leg.HasGap ? leg.Passes(variable)
        : IsCaptured(leg, variable) ? [new(TermKind.Captured, variable)]
        : leg.Operands.Where(one => one.Meaning.IsLink).Reverse().Concat(leg.Operands).Take(1);

    /// <summary>Such a variable comes from the method around a lambda, whoever calls that.</summary>
    private static bool IsCaptured(Leg leg, string variable) =>
        variable != "this" && !leg.Next.Parameters.Any(one => one.Name == variable);

    private static bool IsMadeBy(Leg leg, Term link) =>
        leg.Effects.Any(effect =>
            effect.Value.Kind == TermKind.New && Relevance.Holder(effect.Target).IsSame(Relevance.Holder(link))
        );

    private static bool IsLink(Term term) =>
        term.Meaning is var value
        && (value.IsRoot || (value is { IsLink: true, Sources: [], Parts: [var owner, ..] } && IsLink(owner)));

    private static bool IsLookUp(Term term) =>
        term.Meaning is { Kind: not TermKind.New } value
        && (
            value.IsLink
            || value.Kind == TermKind.Call
            || (value.Kind == TermKind.Unknown && value.Sources.Any(IsLookUp))
        );

    /// <summary>The variables that a value is reached from. For an element of a table, that is its key.</summary>
    private static IEnumerable<Term> Origins(Term term) =>
        term.Meaning switch
        {
            { IsRoot: true } root => [root],
            { Kind: TermKind.Element } element
                when element.Parts.Skip(1).SelectMany(Origins).ToList() is [_, ..] keys => keys,
            { Kind: TermKind.Unknown } variable => variable.Sources.Where(one => !one.IsComparison).SelectMany(Origins),
            var other => other.Parts.SelectMany(Origins),
        };
}
