using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>What a method does, together with all that it may call.</summary>
/// <param name="Behaviour">What it may do besides giving a result.</param>
/// <param name="Reads">The fields, lengths and elements that its result, or its throwing, may depend on.</param>
/// <param name="Writes">The fields that it may write, or whose collection it may change.</param>
internal sealed record Summary(Behaviour Behaviour, Term[] Reads, Term[] Writes)
{
    private const int MostListed = 40;

    public static readonly Summary Empty = new(Behaviour.Pure, [], []);

    /// <summary>For code that is too large to follow.</summary>
    public static readonly Summary Anything = new(
        Behaviour.Changes | Behaviour.Throws | Behaviour.HasThrow | Behaviour.ReadsContents,
        [],
        []
    );

    public bool Has(Behaviour all) => (Behaviour & all) == all;

    /// <summary>Where it reads too many fields to list, it is taken to read all.</summary>
    public Summary With(Summary other)
    {
        if (this == Empty || other == Empty || other == this)
        {
            return this == Empty ? other : this;
        }

        var (reads, behaviour) = (Union(Reads, other.Reads), Behaviour | other.Behaviour);
        behaviour |= reads.Length > MostListed ? Behaviour.ReadsContents : 0;
        if ((behaviour & Behaviour.ReadsContents) != 0 && Array.Exists(reads, read => read.Kind == TermKind.Field))
        {
            reads = Array.FindAll(reads, read => read.Kind != TermKind.Field);
        }

        var writes = Union(Writes, other.Writes);
        return new(behaviour, Cut(reads), Cut(writes));
    }

    private static Term[] Cut(Term[] all) =>
        all.Length > MostListed ? [.. all.OrderBy(one => one.Kind != TermKind.Element).Take(MostListed)] : all;

    private static Term[] Union(Term[] left, Term[] right) =>
        left.Length == 0 ? right
        : Array.FindAll(right, one => Array.IndexOf<object>(left, one) < 0) is [_, ..] more ? [.. left, .. more]
        : left;
}
