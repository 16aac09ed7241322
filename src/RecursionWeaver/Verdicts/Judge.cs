using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>Gives one verdict on a runaway, from the facts of the IL and the evidence of the run.</summary>
internal static class Judge
{
    /// <summary>
    /// The first rule that fits decides. Signs of progress come before signs of a bug, since a counter beside a walk
    /// through data grows for ever, and a parser repeats its arguments while it reads on.
    /// </summary>
    private static readonly Func<Evidence, Verdict?>[] Rules =
    [
        NumberRules.NotFinite,
        NumberRules.WrapsAround,
        ProgressRules.TowardBaseCase,
        ProgressRules.ThroughInput,
        ProgressRules.ThroughData,
        RepetitionRules.SameCallsAgain,
        NumberRules.StepsOver,
        ProgressRules.Shrinking,
        RepetitionRules.SameDataAgain,
        GrowthRules.ByTheSamePiece,
        ProgressRules.MarkingVisits,
        NumberRules.MovingAway,
        RepetitionRules.NothingTestedMoves,
        RepetitionRules.OneCallAgain,
    ];

    public static Verdict Of(Runaway runaway)
    {
        var evidence = new Evidence(runaway);
        var seen =
            runaway.HasValues && runaway.Repeats > 1
                ? Rules.Select(rule => rule(evidence)).FirstOrDefault(found => found is not null)
                : null;
        return (
            Proven(runaway, seen) ?? seen ?? HandedBack(runaway) ?? NestedQueries(runaway) ?? Undecided(runaway)
        ).Tidied();
    }

    /// <summary>The run may still say best what kind of runaway it is.</summary>
    private static Verdict? Proven(Runaway runaway, Verdict? seen)
    {
        var leg = runaway
            .Turn.Where(one => one.Site?.Proof is not null)
            .OrderByDescending(one => one.Site!.Has(CallTraits.Base) || one.Site.Has(CallTraits.Foreign))
            .FirstOrDefault();
        if (leg?.Site!.Proof is not { } proof || runaway.Repeats < 2)
        {
            return null;
        }

        var agrees = seen is { IsEndless: true };
        var verdict = runaway.At(new(agrees ? seen!.Kind : proof.Kind, proof.Message, proof.Advice), leg);
        return agrees && seen!.Kind != Verdict.NoProgress
            ? verdict with
            {
                Message = $"{proof.Message} {seen.Message}",
            }
            : verdict;
    }

    /// <summary>A converter's reader is a ref struct or is made anew, so only the IL shows that nothing is consumed.</summary>
    private static Verdict? HandedBack(Runaway runaway) =>
        runaway.Repeats > 1
        && runaway.Turn.Find(leg => leg.Has(CallTraits.ForOwnType | CallTraits.Unconditional)) is { } leg
            ? runaway.At(
                new(
                    Verdict.NoProgress,
                    $"The converter calls {leg.Site!.Name} for its own type on every path, and the serializer hands that straight back to {Words.Name(leg.Method)}.",
                    "Read or write the members here, or go through another type or other options, for which this converter is not registered."
                ),
                leg
            )
            : null;

    /// <summary>Sequences that only read those they were made from can be many, but cannot go round. SelectMany makes new ones.</summary>
    private static Verdict? NestedQueries(Runaway runaway) =>
        runaway.Repeats > 1
        && runaway.Turn.TrueForAll(leg =>
            leg.Method.Name.StartsWith("System.Linq.Enumerable.", StringComparison.Ordinal)
            || leg.Site?.Receiver is { Text: ".GetEnumerator", Parts: [{ Kind: TermKind.Parameter }] }
        )
            ? runaway.At(
                runaway.Cycle.Any(name => name.Contains("SelectMany"))
                    ? new(
                        null,
                        "The selector of a SelectMany gives another such query at every level. Either the data that it follows has a cycle, or it is very deep.",
                        "Keep a set of what has been visited, and give nothing for an item that is in it already."
                    )
                    : new(
                        Verdict.TooDeep,
                        $"Lazy queries are nested {SafeText.Number(runaway.Repeats)} deep or more: each {Words.Name(runaway.Blamed.Method)} reads from the query that it was built on.",
                        "Find the loop that builds a query on the last one, and end each round with `.ToList()`, or work on one collection."
                    ),
                runaway.Blamed
            )
            : null;

    private static Verdict Undecided(Runaway runaway)
    {
        var isTraceable = runaway.Turn.Exists(leg => leg.Method.Has(MethodTraits.Recorded));
        var (known, advice) =
            runaway.HasValues
                ? (
                    "The recorded values show neither a repeat nor steady progress, so this may be a bug or deep input.",
                    "Set Capture=\"Snapshot\" and a small MaxDepth, then compare two rounds with `rweave tree`. A run with OnOverflow=\"Continue\" ends if the input is only deep."
                )
            : isTraceable && runaway.IsRecorded
                ? (
                    "No values were captured, so this may be a bug or deep input.",
                    "Set Capture=\"Values\" to learn which."
                )
            : (
                "The IL alone does not show whether this is a bug or deep input.",
                "Set Mode=\"Trace\", as a Debug build does, to see the values. If the input is really this deep, set OnOverflow=\"Continue\"."
            );
        var reading = runaway
            .Turn.SelectMany(leg => leg.Conditions)
            .FirstOrDefault(condition =>
                condition.Test.All().Any(part => part.Text.TrimStart('.') is "ReadLine" or "Read" or "ReadKey")
            );
        if (
            reading is not null
            && runaway.Turn.TrueForAll(leg =>
                leg.Site?.Arguments.All(value => value.Kind == TermKind.Parameter) == true
            )
        )
        {
            known =
                $"It calls itself again for as long as `{reading.Test}`{Words.OnLine(reading.Line)}. Either the input is very long, or it has ended, and every read then gives the same.";
            advice = "Test for the end of the input, and read in a loop.";
        }

        return runaway.At(new(null, known + Words.Story(runaway), advice), runaway.Blamed);
    }
}
