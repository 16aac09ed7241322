using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>The signs that a recursion has come back to where it was.</summary>
internal static class RepetitionRules
{
    private const int MostCallsChecked = 48;

    /// <summary>Every call repeats an ancestor, with the same receiver and arguments.</summary>
    public static Verdict? SameCallsAgain(Evidence evidence)
    {
        var (runaway, path) = (evidence.Runaway, evidence.Runaway.Path);
        if (
            Circle.EndingAt(runaway.Last, (a, b) => AreSame(path[a], path[b])) is not { } circle
            || MayProgressUnseen(evidence)
        )
        {
            return null;
        }

        var isKnown = Enumerable
            .Range(circle.Start, Math.Min(circle.Period, MostCallsChecked))
            .All(index =>
                path[index].Method.Has(MethodTraits.Values)
                && path[index]
                    .Entry.State.TrueForAll(variable =>
                        Evaluation.IsKnown(variable.Value)
                        || (
                            variable.Value.Kind is ValueKind.Text or ValueKind.Redacted
                            && evidence.Variables.Exists(one =>
                                one.Method == path[index].Method && one.Name == variable.Name && one.IsConstant
                            )
                        )
                    )
            );
        return isKnown ? new RepetitionWords(evidence, circle).Describe() : null;
    }

    /// <summary>The data repeats, while a counter or a context beside it goes on changing.</summary>
    public static Verdict? SameDataAgain(Evidence evidence)
    {
        var candidates = evidence.Variables.Where(variable =>
            (variable.IsObject || variable.IsFollowed) && variable.Recent.TrueForAll(Evaluation.IsKnown)
        );
        foreach (
            var variable in candidates
                .Where(_ => !MayProgressUnseen(evidence))
                .OrderByDescending(variable => variable.IsFollowed)
        )
        {
            var keys = new string?[variable.Calls.Count];
            string? Key(int place) =>
                keys[place] ??= variable.At(variable.Calls[place]) is { } value ? Variable.KeyOf(value) : "";

            var isSelfLink =
                evidence.Runaway.Turn.Count == 1
                && variable.Source?.Root.IsSame(variable.Term) == true
                && variable.IsFollowed;
            var othersAreSteady = evidence.Variables.TrueForAll(other =>
                !other.IsObject
                || other.Method != variable.Method
                || other.Recent.Select(Variable.KeyOf).Distinct().Count() < other.Recent.Count
                || other == variable
                || evidence.IsAlwaysNew(other)
            );
            if (
                Circle.EndingAt(keys.Length - 1, (a, b) => Key(a) == Key(b)) is { } circle
                && (circle.Period > 1 || isSelfLink)
                && (variable.IsFollowed || othersAreSteady)
            )
            {
                return CyclicDataWords.Of(evidence, variable, variable.Calls.GetRange(circle.Start, circle.Period));
            }
        }

        return null;
    }

    /// <summary>The objects are new in each round, but all that the cycle tests comes out the same.</summary>
    public static Verdict? NothingTestedMoves(Evidence evidence)
    {
        var runaway = evidence.Runaway;
        bool IsOfConstants(Test test) =>
            evidence.Variables.TrueForAll(variable => variable.Method != test.Leg.Method || variable.IsConstant);

        var isStuck = evidence.Tests.TrueForAll(test =>
            test.Gap is { IsFixed: true }
            || (test.IsPlumbing && (IsOfConstants(test) || test.Leg.Has(CallTraits.RaisesEvent)))
            || (IsOfConstants(test) && test.Comparison.All().All(part => part.Kind != TermKind.Call))
        );
        var areAllNew = evidence.Variables.TrueForAll(variable =>
            !variable.IsObject || variable.IsConstant || evidence.IsAlwaysNew(variable)
        );
        var isClosed = runaway.Turn.TrueForAll(leg =>
            leg.Site is not null && (!leg.Has(CallTraits.Foreign) || leg.Has(CallTraits.Unconditional))
        );
        if (
            !isStuck
            || !areAllNew
            || !isClosed
            || MayProgressUnseen(evidence)
            || runaway.Turn.Exists(leg => leg.Has(CallTraits.ForOwnType))
            || evidence.Variables.Exists(variable => !variable.Recent.TrueForAll(Evaluation.IsKnown))
        )
        {
            return null;
        }

        var stuck = evidence.Tests.Find(test => test is { Gap: not null, IsPlumbing: false });
        var subject = stuck?.Comparison.Parts.FirstOrDefault(part => part.Kind != TermKind.Number);
        var stays = subject is null
            ? "No test stands between one round and the next."
            : $"`{subject}` stays at {Evaluation.Text(evidence.Measure(stuck!.Leg, subject)!.Last)}, which the base case {stuck.Exit} misses.";
        if (runaway.Turn.Count == 1 && stuck is not null && subject is not null)
        {
            var advice =
                $"Widen the base case to cover this value, or make the call{Words.OnLine(stuck.Leg.Site!.Line)} pass something smaller.";
            return runaway.At(
                new(Verdict.MissedBaseCase, $"{stays} Each call gets a new object, but no smaller one.", advice),
                stuck.Leg,
                line: stuck.Condition.Line
            );
        }

        var refill = runaway
            .Turn.SelectMany(leg => leg.Site!.Effects)
            .LastOrDefault(effect => effect.Target.Text is ".Add" or ".Enqueue" or ".Push" or ".Insert");
        var made = refill is null
            ? "Each round makes new objects, but gets no further."
            : $"Each round adds the work for the next, with `{refill.Target}`{Words.OnLine(refill.Line)}.";
        return runaway.At(
            new(
                Verdict.NoProgress,
                $"{made}{Words.Story(runaway)} {stays}",
                $"Have {Words.Name(runaway.Blamed.Method)} skip what it has itself brought about, or set a flag while it runs and return early when that is set."
            ),
            runaway.Blamed
        );
    }

    /// <summary>One method gets the same arguments in each round, and all that differs elsewhere is newly made.</summary>
    public static Verdict? OneCallAgain(Evidence evidence)
    {
        var runaway = evidence.Runaway;
        bool IsSettled(Variable variable) => variable.IsConstant && variable.Recent.TrueForAll(Evaluation.IsKnown);

        var stuck = runaway.Turn.FindAll(leg =>
            leg.Method.Parameters.Count > 0
            && evidence.Variables.Where(variable => variable.Method == leg.Method).All(IsSettled)
        );
        if (
            stuck.Count == 0
            || MayProgressUnseen(evidence)
            || !evidence.Variables.TrueForAll(variable =>
                IsSettled(variable) || (variable.IsObject && evidence.IsAlwaysNew(variable))
            )
        )
        {
            return null;
        }

        var verdict = new RepetitionWords(
            evidence,
            new(Math.Max(0, runaway.Turn[0].Index - runaway.Turn.Count), runaway.Turn.Count)
        ).SameAgain(stuck.Contains(runaway.Blamed) ? runaway.Blamed : stuck[0]);
        var (path, carried) = evidence.Carried.FirstOrDefault();
        return carried is null
            ? verdict
            : verdict with
            {
                Kind = Verdict.WrongDirection,
                Message =
                    $"The same code runs on the same objects in each round, while `{path}` goes {carried.Range} with no bound in sight.{Words.Story(runaway)}",
                Advice =
                    "Look for the base case that should test this number. If this code runs a script or a formula, the recursion is in that.",
            };
    }

    private static bool AreSame(PathCall left, PathCall right) =>
        left.Method == right.Method
        && (
            left.Bytes.Count == right.Bytes.Count && left.Bytes.SequenceEqual(right.Bytes)
            || AreEqualCopies(left, right)
        );

    /// <summary>Equal snapshots differ only in their identities, and so hardly in length.</summary>
    private static bool AreEqualCopies(PathCall left, PathCall right) =>
        left.Method.Has(MethodTraits.Snapshots)
        && Math.Abs(left.Bytes.Count - right.Bytes.Count) < 32
        && ValueGraph.Reachable(left.Entry.All).All(ValueGraph.IsWhole)
        && ValueGraph.Content(left.Entry.All) == ValueGraph.Content(right.Entry.All);

    /// <summary>Whether the cycle tests something that changes out of sight: a static field, or what it reads.</summary>
    private static bool MayProgressUnseen(Evidence evidence)
    {
        var tested = evidence
            .Tests.Where(test => !test.IsPlumbing && test.Gap is null)
            .SelectMany(test => WithoutSentinel(test.Comparison).All())
            .ToList();
        var reads = tested.Exists(part =>
            part.Kind == TermKind.Call
            && part.Text.TrimStart('.')
                is "ReadLine"
                    or "Read"
                    or "ReadKey"
                    or "Next"
                    or "Dequeue"
                    or "TryDequeue"
                    or "Pop"
                    or "TryPop"
            && part.Parts.All(value => value.Root is { Kind: TermKind.Member })
        );
        var writesStatics = evidence.Runaway.Turn.Exists(leg => leg.Has(CallTraits.AfterStaticChange));
        return reads
            || (
                writesStatics
                && tested.Exists(part =>
                    part is { Kind: TermKind.Member, Parts: [] } or { Kind: TermKind.Call, Parts: [] }
                    && IsWrittenOrUnknown(evidence, part)
                )
            );
    }

    /// <summary>A static that a result is compared with, such as <c>Undefined</c>, is a constant in all but name.</summary>
    private static Term WithoutSentinel(Term test) =>
        test is { Text: "==" or "!=", Parts: [{ Kind: TermKind.Call } result, { Kind: TermKind.Member, Parts: [] }] }
            ? result
            : test;

    private static bool IsWrittenOrUnknown(Evidence evidence, Term part) =>
        part.Kind == TermKind.Call
        || evidence
            .Runaway.Turn.SelectMany(leg => leg.Site?.Effects ?? [])
            .Any(effect => effect.Value is null || effect.Target.Root.IsSame(part));
}
