using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>What a way out tests is changed only after the call, which never returns.</summary>
internal sealed record WrittenLate(Leg Leg, Effect Write, WayOut Way)
    : Cause(
        RunawayKinds.NoProgress,
        IsResult(Write)
            ? [Place.Of(Leg), Place.Of(Way), new(Leg.Method, Write.Line, Write)]
            : [new(Leg.Method, Write.Line, Write), Place.Of(Leg), Place.Of(Way)]
    )
{
    /// <summary>Such a write cannot come sooner. It shows only that a value is asked for while it is being worked out.</summary>
    public static bool IsResult(Effect write) => write.Value.Kind == TermKind.Contents;

    public static Cause? In(Runaway runaway) =>
        (
            from leg in runaway.Legs

                // A method that gives its one inner call the same again lacks a base case, whatever it would store afterwards.
            where
                runaway.Legs.Count > 1
                || leg.HasGap
                || leg.Has(CallTraits.InLoop)
                || runaway.Circuit is not null
                || new SameCall(leg).WorkedOut.Count == 0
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

            // Every test of a field is one of `this`, whatever the call that changes `this` does to it.
            where target.Kind != TermKind.This
            where !IsNewEachTime(target.Root, leg.Method, runaway)
            from way in runaway.WaysOut
            where way.Condition.Otherwise != Otherwise.Throws && (way.Leg.Method == leg.Method || !target.IsRoot)
            where
                Tested(way.Test, withLengths: write.Target.Meaning.Kind != TermKind.Element)
                    .Any(term =>
                        IsResult(write)
                            ? term.IsSame(target)
                            : Names(term, target) && (term.Kind != TermKind.Unknown || PassesItemsOf(target, leg))
                    )
            where !IsResult(write) || runaway.Circuit is null

            // The same field of an object that is reached through another field is another value.
            where
                target.Parts is not [{ Meaning.Field: { } owner }]
                || way.Test.AllInputs().Any(term => term.Field == owner)

            // A test of one of its items tells less than the loop over a collection, which comes first.
            orderby IsResult(write), way.Leg.Method != leg.Method, way
                .Test.All()
                .Any(term => term.Kind == TermKind.Item)
            let found = new WrittenLate(leg, write, way)

            // In `cache[key] = Load(key)` there is nothing to move, and a call into a library has closed the cycle.
            select write.Line == leg.Line && runaway.Blamed!.Has(CallTraits.Foreign)
                ? found with
                {
                    Places = [Place.Of(runaway.Blamed), .. found.Places],
                }
                : found
        ).FirstOrDefault();

    private static bool PassesItemsOf(Term items, Leg leg) =>
        leg
            .Operands.SelectMany(one => one.AllInputs())
            .Any(term => term.Kind == TermKind.Item && term.All().Any(part => part.Field == items.Field));

    /// <summary>To change such an object sooner would not stop the next round.</summary>
    private static bool IsNewEachTime(Term owner, MethodDescription method, Runaway runaway) =>
        runaway
            .SamplesOf(method, StateSample.MostOfMethod)
            .ConvertAll(index => runaway.Path[index].Reading(owner)?.Identity ?? 0)
            is { Count: > 2 } identities
        && identities.Distinct().Count() == identities.Count
        && runaway.Circuit?.Calls.Count is not > StateSample.MostOfMethod;

    /// <summary>What a test is written with, and what small helpers read for it. A large one reads much that decides nothing.</summary>
    /// <param name="test">The test.</param>
    /// <param name="withLengths">False for a write to an element, which no check of the bounds can see.</param>
    private static IEnumerable<Term> Tested(Term test, bool withLengths) =>
        (test is { IsSpelledOut: true } and not { Kind: TermKind.Unknown, Text: "" } ? test.Sources : test.Parts)
            .Where(part => withLengths || part.Kind != TermKind.Length)
            .SelectMany(part => Tested(part, withLengths))
            .Prepend(test)
            .Where(term => term.Kind != TermKind.Field);

    private static bool Names(Term term, Term target) =>
        target.IsRoot
            ? term.IsSame(target)
            : target.Field is not null
                && (
                    term.Field == target.Field
                    || (term.Kind == TermKind.Unknown && term.Sources.Any(one => one.Field == target.Field))
                );
}
