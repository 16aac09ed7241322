using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>What a way out tests is changed only after the call, which never returns.</summary>
internal sealed record WrittenLate(Leg Leg, Effect Write, WayOut Way)
    : Cause(RunawayKinds.NoProgress, new Place(Leg.Method, Write.Line, Write), Place.Of(Leg), Place.Of(Way))
{
    public static Cause? In(Runaway runaway) =>
        (
            from leg in runaway.Legs
            from write in leg.Sites.SelectMany(site => site.LaterEffects)
            let target = Relevance.Holder(write.Target)

            // What a call gives, or what is made here, may be another object than the one that the next round tests.
            where
                target.Root.Meaning.Root is { IsRoot: true } or { Kind: TermKind.Member, Field: not null }
                || target.Parts is [{ Kind: TermKind.Item }]
            where
                !runaway.Legs.Exists(any =>
                    any.Effects.Any(early => early.Line != write.Line && Names(Relevance.Holder(early.Target), target))
                )
            where !IsNewEachTime(target.Root, leg.Method, runaway)
            from way in runaway.WaysOut
            where way.Condition.Otherwise != Otherwise.Throws && (way.Leg.Method == leg.Method || !target.IsRoot)
            where Tested(way.Test).Any(term => Names(term, target))

            // The same field of an object that is reached through another field is another value.
            where
                target.Parts is not [{ Meaning.Field: { } owner }]
                || way.Test.AllInputs().Any(term => term.Field == owner)
            orderby way.Leg.Method == leg.Method descending
            select new WrittenLate(leg, write, way)
        ).FirstOrDefault();

    /// <summary>To change such an object sooner would not stop the next round.</summary>
    private static bool IsNewEachTime(Term owner, MethodDescription method, Runaway runaway) =>
        runaway
            .SamplesOf(method, StateSample.MostOfMethod)
            .ConvertAll(index => runaway.Path[index].Reading(owner)?.Identity ?? 0)
            is { Count: > 2 } identities
        && identities.Distinct().Count() == identities.Count
        && runaway.Circuit?.Calls.Count is not > StateSample.MostOfMethod;

    /// <summary>What a test is written with, and what small helpers read for it.</summary>
    private static IEnumerable<Term> Tested(Term test) => test.AllInputs().Where(term => term.Kind != TermKind.Field);

    private static bool Names(Term term, Term target) =>
        target.IsRoot
            ? term.IsSame(target)
            : target.Field is not null
                && (
                    term.Field == target.Field
                    || (term.Kind == TermKind.Unknown && term.Sources.Any(one => one.Field == target.Field))
                );
}
