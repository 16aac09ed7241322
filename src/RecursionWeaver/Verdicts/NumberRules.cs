using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>Numbers that can never reach their base case.</summary>
internal static class NumberRules
{
    private const int MostSearched = 5000;

    public static Verdict? NotFinite(Evidence evidence)
    {
        static bool IsLost(TraceValue? value) =>
            Evaluation.NumberIn(value) is { } number && (double.IsNaN(number) || double.IsInfinity(number));

        // An infinite bound that was passed in, as a minimum search starts with, is meant.
        var lost = evidence.Variables.Find(variable =>
            variable.Recent.Count > 0
            && variable.Recent.TrueForAll(IsLost)
            && (
                variable.Source?.Kind != TermKind.Parameter
                    ? !IsLost(variable.At(variable.Calls[0])) || IsTested(evidence, variable)
                    : IsNaNTested(evidence, variable)
            )
        );
        if (lost is null)
        {
            return null;
        }

        var place = lost.Calls.FindIndex(index => IsLost(lost.At(index)));
        var (path, first, before) = (evidence.Runaway.Path, lost.Calls[place], lost.Calls[Math.Max(0, place - 1)]);
        var value = double.IsNaN(Evaluation.NumberIn(lost.At(first))!.Value) ? "NaN" : "infinite";
        var origin =
            place == 0
                ? $"is {value} from the first call on"
                : $"became {value} in {path[first]}, which {path[before]} called{(lost.Source is { } source ? $" with `{source}`" : "")}";
        return evidence.Runaway.At(
            new(
                Verdict.MissedBaseCase,
                $"`{lost.Name}` {origin}. From there on, no comparison can reach the base case.",
                $"Check the input of {path[before]}: look for a division by zero, or a value that grows without bound."
            ),
            lost.Leg,
            [first, before]
        );
    }

    /// <summary>A number that steps past the end of its type, and comes in at the other.</summary>
    public static Verdict? WrapsAround(Evidence evidence) =>
        (
            from variable in evidence.Variables
            where variable.Number is { Step: not null }
            from place in Enumerable.Range(1, Math.Min(variable.Calls.Count - 1, MostSearched))
            let before = Evaluation.NumberIn(variable.At(variable.Calls[place - 1]))
            let after = Evaluation.NumberIn(variable.At(variable.Calls[place]))
            where (after - before) * variable.Number!.Direction < -(double)int.MaxValue
            let test = evidence.Tests.Find(one =>
                one.Leg.Method == variable.Method && one.Comparison.Mentions(variable.Term)
            )
            select evidence.Runaway.At(
                new(
                    Verdict.MissedBaseCase,
                    $"`{variable.Name}` wraps around from {Evaluation.Text(before!.Value)} to {Evaluation.Text(after!.Value)}, at the end of its type{(test is null ? "" : $", and never meets the base case {test.Exit}")}.",
                    before >= 0 && after > before
                        ? "An unsigned number is never below zero. Test for zero before the step."
                        : "Stop before the end of the type's range, or use a wider type."
                ),
                variable.Leg,
                [variable.Calls[place], variable.Calls[place - 1]],
                test?.Condition.Line ?? 0
            )
        ).FirstOrDefault();

    /// <summary>A base case that tests for equality, and a step that does not land on it.</summary>
    public static Verdict? StepsOver(Evidence evidence)
    {
        var runaway = evidence.Runaway;
        foreach (
            var test in evidence.Tests.Where(test =>
                test is { Comparison.Text: "!=", Gap.Direction: not 0 } && !HasUnseenWayOut(evidence, test)
            )
        )
        {
            var (moving, goal) = Sides(evidence, test);
            var calls = runaway.CallsOf(test.Leg.Method);
            double? At(int place, Term term) => runaway.Path[calls[place]].Number(term);

            var startsAbove = At(0, moving) > At(0, goal);
            var crossed = Enumerable
                .Range(1, calls.Count - 1)
                .FirstOrDefault(place =>
                    At(place, moving) is { } value && At(place, goal) is { } bound && value > bound != startsAbove
                );
            var trend = evidence.Measure(test.Leg, moving)!;
            var target =
                goal.Kind == TermKind.Number
                    ? goal.Text
                    : $"`{goal}` = {Evaluation.Text(At(crossed > 0 ? crossed : calls.Count - 1, goal) ?? 0)}";
            var tested =
                test.Condition.Line > 0
                    ? $"which line {test.Condition.Line} tests with `==`"
                    : "which the base case tests with `==`";
            var advice =
                $"Test `{moving} {(trend.Direction > 0 ? ">=" : "<=")} {goal}`, or refuse inputs that cannot land on it.";
            if (crossed > 0 && At(crossed - 1, moving) is { } from && At(crossed, moving) is { } to)
            {
                var message =
                    $"`{moving}` went from {Evaluation.Text(from)} to {Evaluation.Text(to)}, past {target}, {tested}. The step of the call{Words.OnLine(test.Leg.Site!.Line)} jumps over it.";
                return runaway.At(
                    new(Verdict.MissedBaseCase, message, advice),
                    test.Leg,
                    [calls[crossed], calls[0], calls[crossed - 1]],
                    test.Condition.Line
                );
            }

            if (WillMiss(test))
            {
                var message =
                    $"`{moving}` goes {trend.Range} in steps of {Evaluation.Text(Math.Abs(test.Gap!.Step!.Value))}, and will jump over {target}, {tested}.";
                return runaway.At(new(Verdict.MissedBaseCase, message, advice), test.Leg, line: test.Condition.Line);
            }

            if (test.Approach < 0 && trend.Direction < 0)
            {
                var message = $"`{moving}` starts below {target}, {tested}, and shrinks on, {trend.Range}.";
                return runaway.At(new(Verdict.MissedBaseCase, message, advice), test.Leg, line: test.Condition.Line);
            }
        }

        return null;
    }

    public static Verdict? MovingAway(Evidence evidence)
    {
        var runaway = evidence.Runaway;
        if (evidence.Tests.Find(test => test.Approach < 0 && !HasUnseenWayOut(evidence, test)) is { } away)
        {
            var moving = Sides(evidence, away).Moving;
            var trend = evidence.Measure(away.Leg, moving)!;
            var passed = evidence
                .Variables.Find(variable => variable.Method == away.Leg.Method && moving.Mentions(variable.Term))
                ?.Source
                is { Kind: TermKind.Operator } step
                ? $" The call passes `{step}`."
                : "";
            return runaway.At(
                new(
                    Verdict.WrongDirection,
                    $"`{moving}` {(trend.Direction > 0 ? "grows" : "shrinks")} with every call, {trend.Range}, away from the base case {away.Exit}.{passed}",
                    "Step toward the base case, or widen it to cover values that start beyond it."
                ),
                away.Leg
            );
        }

        // With no test to compare against, a number that runs off is all that there is to go by.
        var isUntested = evidence.Tests.TrueForAll(test => test.IsPlumbing || test.Gap is { IsFixed: true });
        var runs = evidence
            .Variables.Select(variable => (variable, Trend: variable.Length ?? variable.Number))
            .FirstOrDefault(one => one.Trend is { Direction: 1 } or { Direction: -1, Last: < 0 });
        if (
            !isUntested
            || runs.Trend is not { } run
            || evidence.Variables.Exists(variable =>
                variable.IsObject
                && !variable.IsConstant
                && variable.Length is not { Direction: 1 }
                && !evidence.IsAlwaysNew(variable)
            )
        )
        {
            return null;
        }

        if (
            runs.variable is { IsObject: true, IsConstant: true }
            && run.Direction > 0
            && runaway.Blamed.Has(CallTraits.Foreign)
        )
        {
            var message =
                $"Each round adds to the same collection, and that change runs this code again: its length goes {run.Range}.{Words.Story(runaway)}";
            return runaway.At(
                new(
                    Verdict.WrongDirection,
                    message,
                    "Have the handler ignore the change that it makes itself, as with a flag that is set while it runs."
                ),
                runaway.Blamed
            );
        }

        var subject = runs.variable.Length is null
            ? $"`{runs.variable.Name}`"
            : $"The length of `{runs.variable.Name}`";
        return runaway.At(
            run.Direction > 0
                ? new(
                    Verdict.WrongDirection,
                    $"{subject} grows with every call, {run.Range}{(runaway.HasFacts ? ", and nothing on the way to the call bounds it" : "")}.{Words.Story(runaway)}",
                    "Add a base case that tests it, or step toward the one that there is."
                )
                : new(
                    Verdict.MissedBaseCase,
                    $"{subject} shrinks {(run.First >= 0 ? "through" : "below")} zero and goes on, {run.Range}.",
                    $"Make the base case a range, such as `{runs.variable.Name} <= 0`."
                ),
            runaway.Turn.Count > 1 ? runaway.Blamed : runs.variable.Leg
        );
    }

    public static bool WillMiss(Test test) =>
        test is { Comparison.Text: "!=", Approach: > 0, Gap: { Step: { } step, Last: var gap } }
        && step == Math.Floor(step)
        && gap % step != 0;

    /// <summary>The side of a comparison that moves, and the other.</summary>
    public static (Term Moving, Term Goal) Sides(Evidence evidence, Test test)
    {
        var (left, right) = (test.Comparison.Parts[0], test.Comparison.Parts[1]);
        return evidence.Measure(test.Leg, left) is { IsFixed: false } ? (left, right) : (right, left);
    }

    private static bool IsTested(Evidence evidence, Variable variable) =>
        evidence.Tests.Exists(test => test.Comparison.Mentions(variable.Term));

    private static bool IsNaNTested(Evidence evidence, Variable variable) =>
        double.IsNaN(Evaluation.NumberIn(variable.Recent[0])!.Value) && IsTested(evidence, variable);

    /// <summary>Whether another test, which cannot be worked out, depends on something that changes.</summary>
    private static bool HasUnseenWayOut(Evidence evidence, Test known) =>
        evidence.Tests.Exists(test =>
            test != known
            && test is { Gap: null, IsPlumbing: false, Condition.IsLimit: false }
            && evidence.Variables.Exists(variable =>
                variable.Method == test.Leg.Method && !variable.IsConstant && test.Comparison.Mentions(variable.Term)
            )
        );
}
