using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>One way in which a method of a cycle leads to the next.</summary>
/// <param name="Method">The caller.</param>
/// <param name="Next">The method of the next call on the path.</param>
/// <param name="Sites">The call site or, where the path does not tell them apart, all that fit.</param>
internal sealed record Leg(MethodDescription Method, MethodDescription Next, CallSite[] Sites)
{
    public int Line => Array.Find(Sites, site => site.Line > 0)?.Line ?? Method.Line;

    public IEnumerable<Term> Operands => Sites.SelectMany(site => site.Operands);

    public IEnumerable<Effect> Effects => Sites.SelectMany(site => site.Effects);

    /// <summary>Whether what it tests is not known in full.</summary>
    public bool IsUnread => Sites.Length == 0 || Array.Exists(Sites, site => site.Has(CallTraits.Unread));

    public bool IsInlined { get; init; }

    /// <summary>Whether code that is not on the path runs between the two methods.</summary>
    public bool HasGap =>
        Array.Exists(
            Sites,
            site =>
                site.Has(CallTraits.Foreign) ? !NamesNext(site)
                : site.Target.Length > 0 ? site.Target != Next.Name
                : IsInlined || (site.Receiver is not null && !MayCallNext(site))
        );

    public bool CallsDelegate => Array.Exists(Sites, IsOfDelegate);

    public static Leg Between(PathCall caller, PathCall callee)
    {
        var (facts, next) = (caller.Method.Facts, callee.Method);
        CallSite[] sites = facts.Site(callee.CalledFrom) is { } recorded ? [recorded] : facts.Sites;
        sites = Narrowed(sites, site => site.Line == caller.Line);

        // An iterator runs where it is asked for an item, but got its arguments where it was called.
        var makers = Array.FindAll(
            facts.Sites,
            site => site.Target == next.Name || (site.Target.Length == 0 && site.Name == next.ShortName)
        );
        makers = makers.Length > 1 ? Array.FindAll(makers, site => site.Line == sites[0].Line) : makers;
        if (makers.Length > 0 && Array.TrueForAll(sites, StepsOwnIterator))
        {
            return new(caller.Method, next, makers);
        }

        sites = Narrowed(sites, site => site.Target == next.Name);
        sites = Narrowed(sites, site => site.Target.Length == 0 || caller.Line == PathCall.Inlined);
        return new(caller.Method, next, Narrowed(sites, site => site.Name == next.ShortName))
        {
            IsInlined = caller.Line == PathCall.Inlined,
        };
    }

    public bool Has(CallTraits traits) => Sites.Length > 0 && Array.TrueForAll(Sites, site => site.Has(traits));

    public bool IsCalledOn(Term term) => Array.Exists(Sites, site => site.Receiver == term);

    /// <summary>What it passes as one of the next method's parameters, or as its receiver or closure.</summary>
    public IEnumerable<Term> Passes(string name)
    {
        var position = Next.Parameters.Select(one => one.Name).ToList().IndexOf(name);
        return Sites.SelectMany(site =>
            HasGap || site.Arguments.Length != Next.Parameters.Count ? site.Operands
            : position >= 0 ? [site.Arguments[position]]
            : new[] { site.Receiver, name == "this" ? null : new Term(TermKind.Captured, name) }.OfType<Term>()
        );
    }

    /// <summary>One that is kept in a field, or passed in, may have been made anywhere.</summary>
    private static bool StepsOwnIterator(CallSite site) =>
        site.Name is "MoveNext" or "MoveNextAsync"
        && site.Receiver?.Meaning.Kind is not (TermKind.Member or TermKind.Parameter);

    private static bool IsOfDelegate(CallSite site) =>
        site.Has(CallTraits.Indirect) && (site.Name == site.Receiver?.ToString() || site.Name is [.., ')']);

    private bool NamesNext(CallSite site) =>
        Next.Name.Replace(".set_", ".").EndsWith($".{site.Name}", StringComparison.Ordinal);

    /// <summary>A virtual method or a delegate may stand for one that is not on the path, which then calls the next.</summary>
    private bool MayCallNext(CallSite site) =>
        (NamesNext(site) || IsOfDelegate(site)) && site.Arguments.Length == Next.Parameters.Count;

    private static CallSite[] Narrowed(CallSite[] sites, Predicate<CallSite> fits) =>
        Array.FindAll(sites, fits) is [_, ..] fitting ? fitting : sites;
}
