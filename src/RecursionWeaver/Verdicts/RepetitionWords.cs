using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>Says why calls repeat their ancestors, from the call sites of one round.</summary>
internal sealed class RepetitionWords(Evidence evidence, Circle circle)
{
    private const int MostLegs = 400;

    private readonly Runaway runaway = evidence.Runaway;
    private readonly List<Leg> legs =
    [
        .. Enumerable.Range(circle.Start, Math.Min(circle.Period, MostLegs)).Select(evidence.Runaway.LegAt),
    ];

    private int[] Shown => [circle.Start + circle.Period, circle.Start];

    public Verdict Describe() =>
        OldValue()
        ?? Retry()
        ?? Swapping()
        ?? NothingMarked()
        ?? CyclicData()
        ?? LinkedObjects()
        ?? Alternating()
        ?? AmongItsItems()
        ?? NothingConsumed()
        ?? SameAgain(runaway.Blamed);

    private Verdict Found(string message, string advice, Leg leg, int line = 0) =>
        runaway.At(new(Verdict.NoProgress, message, advice), leg, Shown, line);

    /// <summary>The calls of a variable's method in the first round.</summary>
    private List<int> RoundOf(Variable variable) =>
        variable.Calls.FindAll(index => index >= circle.Start && index < circle.Start + circle.Period);

    private Variable? Changing(Func<Variable, bool> filter) =>
        evidence.Variables.Find(variable =>
            !variable.IsConstant && variable.Term.Parts.Length == 0 && filter(variable)
        );

    private Verdict? OldValue() =>
        (
            from leg in legs
            from step in leg.Site?.Effects ?? []
            where
                step is { Target.Kind: TermKind.Parameter, Value.Text: "+" or "-" }
                && leg.Site!.Arguments.Any(step.Target.IsSame)
            select Found(
                $"`{step.Target}{step.Value!.Text}{step.Value.Text}` passes the old value, so every call gets the same `{step.Target}`.",
                $"Pass `{step.Value}`.",
                leg
            )
        ).FirstOrDefault();

    /// <summary>The call only hands its own values on, in other places.</summary>
    private Verdict? Swapping() =>
        runaway.Turn is [{ Site: { } site } leg]
        && circle.Period > 1
        && site.Arguments.Append(site.Receiver ?? Term.This)
            .All(value => value.Kind is TermKind.Parameter or TermKind.This)
        && !leg.Has(CallTraits.Foreign)
            ? Found(
                $"The call only swaps its values, so {Partners()}. Neither order reaches a base case.",
                "Add a base case for values that no order settles, such as equal ones.",
                leg
            )
            : null;

    private Verdict? Retry()
    {
        if (legs.Find(leg => leg.Has(CallTraits.InCatch)) is not { Site: { } site } leg)
        {
            return null;
        }

        var passed = site.Arguments.FirstOrDefault(value =>
            value.Kind == TermKind.Parameter
            && evidence.Variables.Exists(one => one.Method == leg.Method && one.Term.IsSame(value) && !one.IsConstant)
        );
        return Changing(variable =>
                variable.Method == leg.Method
                && RoundOf(variable).Count > 1
                && (passed is null || variable.Term.IsSame(passed))
            )
                is { } swapped
                ? Found(
                    $"The catch of {site.Caught} {(passed is null ? "tries another value" : $"restores `{passed}`")}, which fails too, so the values alternate: {Words.Round([.. RoundOf(swapped).Select(swapped.At).OfType<TraceValue>()])}.{Words.Story(runaway)}",
                    "Fall back only once, or to a value that cannot fail, or restore it without running this code again.",
                    leg
                )
            : site.Target.Length > 0
            && site.Target != leg.Method.Name
            && !legs.Exists(one =>
                one.Site?.Arguments.Length > 0
                && one == leg
                && one.Site.Arguments.All(value => value.Kind == TermKind.Parameter)
            )
                ? Found(
                    $"The catch of {site.Caught} calls {site.Name}, which leads back to the code that has just failed, and that fails again: {runaway.Path[leg.Index]}.{Words.Story(runaway)}",
                    "Have the catch do something that cannot fail in the same way, or count the attempts and let the last exception out.",
                    leg
                )
            : Found(
                $"{leg.Method.ShortName} retries from its catch of {site.Caught}, with the same arguments and no limit: {runaway.Path[leg.Index]} fails every time.{Words.Story(runaway)}",
                "Retry in a loop, with a count of attempts and a pause, and let the last exception out.",
                leg
            );
    }

    /// <summary>A place is tested for one value and then given another, and the two are equal.</summary>
    private Verdict? NothingMarked()
    {
        var found =
            from leg in legs
            from write in leg.Site?.Effects ?? []
            from condition in leg.Conditions
            where
                write.Value is not null
                && condition.Test is { Text: "==", Parts.Length: 2 }
                && condition.Test.Parts.Any(write.Target.IsSame)
            let wanted = condition.Test.Parts.FirstOrDefault(part => !part.IsSame(write.Target))
            let call = runaway.Path[leg.Index]
            where
                wanted is not null
                && (
                    call.Number(wanted) is { } number
                        ? number == call.Number(write.Value!)
                        : call.Value(wanted) is { } value
                            && call.Value(write.Value!) is { } other
                            && Variable.KeyOf(value) == Variable.KeyOf(other)
                )
            select Found(
                $"{Partners()}, since nothing marks them: `{write.Target} = {write.Value}`{Words.OnLine(write.Line)} writes the very value that `{condition.Test}` looks for.",
                $"Return at once where `{wanted} == {write.Value}`, or keep a separate set of what has been visited.",
                leg,
                condition.Line
            );
        return found.FirstOrDefault();
    }

    private Verdict? CyclicData()
    {
        var walked = Changing(variable => variable.IsFollowed)
            ?? Changing(variable => variable.IsObject)
            ?? evidence.Variables.Find(variable =>
                runaway.Turn.Count == 1 && variable.IsFollowed && variable.Source!.Mentions(variable.Term)
            );
        return walked is null || legs.Exists(leg => leg.Has(CallTraits.RaisesEvent))
            ? null
            : CyclicDataWords.Of(evidence, walked, RoundOf(walked));
    }

    /// <summary>A few objects, each of which hands the call on to one of its members.</summary>
    private Verdict? LinkedObjects()
    {
        var links = legs.Where(leg => !leg.Has(CallTraits.RaisesEvent))
            .SelectMany(CyclicDataWords.Links)
            .Distinct()
            .ToList();
        var objects = legs.Select(leg => runaway.Path[leg.Index].Entry.Receiver)
            .OfType<TraceValue>()
            .Where(value => value.Identity != 0)
            .GroupBy(Variable.KeyOf)
            .Select(same => same.First())
            .ToList();
        var isGenerated =
            legs.Exists(leg => leg.Method.ShortName is "PrintMembers")
            || legs.TrueForAll(leg => leg.Method.ShortName is "GetHashCode" or "Equals" or "ToString");
        if (
            objects.Count == 1
            && runaway.Turn.Count > 1
            && legs.Exists(leg =>
                leg.Method.Has(MethodTraits.Receiver) && leg.Has(CallTraits.InLoop) && !leg.Has(CallTraits.Foreign)
            )
            && legs.Exists(leg =>
                leg.Site?.Arguments.Any(value =>
                    value.All().Any(part => part is { Kind: TermKind.Item, Parts: [{ Root.Kind: TermKind.This }] })
                ) == true
            )
        )
        {
            var holder = legs.Find(leg => leg.Method.Has(MethodTraits.Receiver) && leg.Has(CallTraits.InLoop))!;
            return Found(
                $"The data has a cycle: {ValueText.Heading(objects[0])} contains itself.{Words.Story(runaway)}",
                CyclicDataWords.Advice,
                holder
            );
        }

        return links.Count == 0 || objects.Count < 2 || !isGenerated
            ? null
            : Found(
                $"{legs[0].Method.ShortName} follows {string.Join(" and ", links.Take(4))} back to the same object: {Words.Round(objects)}.",
                "Leave one of these members out. A record's generated members take in every property, so write that member by hand, or make the type a class.",
                runaway.Blamed
            );
    }

    /// <summary>A query over what belongs to an argument yields that argument.</summary>
    private Verdict? AmongItsItems() =>
        legs.Find(leg =>
            leg.Site?.Name.StartsWith("Enumerable.", StringComparison.Ordinal) == true
            && leg.Site.Arguments.Length > 0
            && leg.Method.Parameters.Count > 0
        )
            is { } query
            ? Found(
                $"The data has a cycle: the items of `{query.Site!.Arguments[0]}` lead back to the same call, {runaway.Path[query.Index]}, so something counts as its own child.",
                "Leave the parent out of its own items, or keep a set of what has been visited.",
                query
            )
            : null;

    /// <summary>The cycle decides by a position that it never moves.</summary>
    private Verdict? NothingConsumed() =>
        (
            from leg in runaway.Turn
            from condition in leg.Conditions
            from element in condition.Test.All()
            where element is { Kind: TermKind.Element, Parts: [_, { Kind: TermKind.Member }] }
            let position = evidence.Measure(leg, element.Parts[1])
            where position is { IsFixed: true }
            select Found(
                $"Nothing is consumed: `{element.Parts[1]}` stays at {Evaluation.Text(position!.Last)}, so `{element}` is seen again in every round.{Words.Story(runaway)}",
                $"Advance `{element.Parts[1]}` past what was tested before the call.",
                leg
            )
        ).FirstOrDefault();

    private Verdict? Alternating() =>
        runaway.Turn.Count == 1 && circle.Period > 1
            ? Found(
                $"{Partners()}, and nothing marks a call as made.",
                "Keep a set of what has been visited, or make every call step toward the base case.",
                legs[0]
            )
            : null;

    public Verdict SameAgain(Leg leg)
    {
        var (call, sites) = (
            runaway.Path[leg.Index],
            leg.Method.Facts.Sites.Count(site => site.Target == leg.Method.Name)
        );
        var outside = leg.Conditions.FirstOrDefault(condition =>
            condition.Test.Text != ".MoveNext" && condition.Test.All().Any(part => part.Kind == TermKind.Call)
        );
        var hasUnseenContent = evidence.Samples.Count == 0 && evidence.Variables.Exists(variable => variable.IsObject);
        if (runaway.Turn.Count > 1 || leg.Has(CallTraits.Foreign))
        {
            var handed =
                leg.Has(CallTraits.Foreign) && leg.Site!.Arguments.Any(value => value.Kind == TermKind.Parameter)
                    ? $"{Words.Name(leg.Method)} hands the same value back to {leg.Site.Name}. "
                    : "";
            return Found(
                $"{handed}{call} comes round again with the same receiver and arguments.{Words.Story(runaway)}",
                leg.Has(CallTraits.ForOwnType)
                    ? "Write the members here, or go through another type or other options, for which this converter is not registered."
                    : $"Break the loop in {Words.Name(leg.Method)}: do not make this call for work that it has caused itself, or return early when it is already running.",
                leg
            );
        }

        if (
            leg.Has(CallTraits.Unconditional)
            && leg.Site!.Arguments.All(value => value.Kind == TermKind.Parameter)
            && leg.Site.Receiver?.Kind is null or TermKind.This
        )
        {
            return Found(
                $"{call} calls itself on every path{(leg.Has(CallTraits.Indirect) ? ": this call goes through an interface or a virtual method, and binds to this very method" : "")}.",
                "Call the member that does the work, such as that of an inner object or of the base class.",
                leg
            );
        }

        // The compiler moves an await out of its catch, so the facts do not show that one is a retry.
        var isRetry =
            leg.Method.Shape == MethodShape.Async
            && !leg.Conditions.Any(condition =>
                condition.Test.Parts.Any(part => part.Kind == TermKind.Parameter)
                && condition.Test.Text is "<" or ">" or "<=" or ">="
            )
            && leg.Site?.Arguments.All(value => value.Kind == TermKind.Parameter) == true;
        if (isRetry && outside is null)
        {
            return Found(
                $"{call} retries with the same arguments, with no limit.",
                "Retry in a loop with a count of attempts, and change something before each.",
                leg
            );
        }

        return outside is not null && leg.Site!.Arguments.All(value => value.Kind == TermKind.Parameter)
            ? Found(
                $"{call} retries with the same arguments for as long as `{outside.Test}`, with no limit.",
                "Retry in a loop with a count of attempts, and change something before each.",
                leg
            )
            : Found(
                $"This call{(sites > 1 ? $", of the {sites}," : "")} gets the same arguments again: {call} calls {call}.{Passed(leg)}",
                hasUnseenContent && !runaway.HasFacts
                        ? "Pass a smaller problem. If progress is kept in a field, set Capture=\"Snapshot\" to see it."
                    : runaway.Path[leg.Index].Entry.State.Exists(variable => variable.Value.Kind == ValueKind.Text)
                        ? "Pass something shorter or further on, or stop when the next value equals this one."
                    : "Pass a range or value that is strictly smaller, or add a base case for these arguments.",
                leg
            );
    }

    private string Passed(Leg leg) =>
        evidence.Variables.Find(variable =>
            variable.Method == leg.Method
            && variable.Source
                is { Kind: TermKind.Operator or TermKind.Call or TermKind.Member or TermKind.Element } source
            && source.Mentions(variable.Term)
        )
            is { } computed
            ? $" `{computed.Source}` comes out equal to `{computed.Name}`."
            : "";

    private string Partners() =>
        circle.Period == 2
            ? $"{runaway.Path[circle.Start]} and {runaway.Path[circle.Start + 1]} call each other"
            : $"{runaway.Path[circle.Start]} comes round again after {SafeText.Counted(circle.Period, "call")}";
}
