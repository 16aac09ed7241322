using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>It walks through objects that were there before it came to them, and will meet none of them twice.</summary>
/// <param name="Leg">The leg that takes the next object.</param>
/// <param name="Chain">The objects.</param>
/// <param name="IsRead">Whether the IL has their links. If not, the recursion may get from one to the next in another way.</param>
internal sealed record LongChain(Leg Leg, Chain Chain, bool IsRead) : Cause(RunawayKinds.TooDeep, Place.Of(Leg))
{
    public static Cause? In(Runaway runaway) =>
        (
            from chain in runaway.Notes?.Chains ?? []
            where
                (chain.Ahead >= Chain.LeastAhead || IsLeftAlone(runaway, chain))
                && (!chain.IsCyclic || (chain.Size > runaway.Rounds && Marks(runaway)))
            let leg = runaway.Legs.Find(leg =>
                leg.Operands.Any(term => term.AllInputs().Any(one => chain.Links.Contains(one.Field)))
            )
            let isRead = leg is not null || runaway.Relevance.Terms.Any(one => chain.Links.Contains(one.Term.Field))
            orderby isRead descending
            select new LongChain(leg ?? runaway.Blamed!, chain, isRead)
        ).FirstOrDefault();

    /// <summary>Whether it is known to follow the links, and never to write them. A library writes its own out of sight.</summary>
    private static bool IsLeftAlone(Runaway runaway, Chain chain) =>
        runaway.Methods.FirstOrDefault(method => method.Name == chain.Method) is { } walker
        && !Provenance.Of(runaway, walker, chain.Path).MayBeNew
        && (
            runaway.Legs.TrueForAll(leg => leg.Has(CallTraits.AfterNoChange))
            || chain.Links.All(link => runaway.Relevance.Terms.Any(one => one.Term.Field == link))
        )
        && runaway.Legs.TrueForAll(leg =>
            leg is { IsUnread: false, HasGap: false }
            && !leg
                .Effects.SelectMany(effect => effect.Target.AllInputs())
                .Any(term => chain.Links.Contains(term.Field))
        );

    /// <summary>Whether each round changes something that a base case tests, as one does that notes its visits.</summary>
    private static bool Marks(Runaway runaway) =>
        runaway.Relevance.Writes.Any(write =>
            runaway.Relevance.Of(write.Leg.Method, write.Effect.Target).HasFlag(Use.Tested)
        );
}
