using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;
using static RecursionWeaver.Verdicts.Phrases;

namespace RecursionWeaver.Verdicts;

/// <summary>Puts a cause into English. Advice is empty where none follows from the cause.</summary>
/// <param name="runaway">The runaway.</param>
/// <param name="shown">The method whose line stands beside the text.</param>
/// <param name="settings">The words for that method's settings.</param>
internal sealed class Wording(Runaway runaway, MethodDescription shown, SettingWords settings)
{
    private const int LongestStory = 5;
    private const string Visited =
        "If the data may have cycles, keep a set of what has been visited, and add to it before the call.";

    private bool IsTraced =>
        runaway.Methods.Any(method => method.Has(MethodTraits.Recorded)) && runaway.Notes?.Untraced is not [_, ..];

    public (string Message, string Advice) Of(Cause cause) =>
        cause switch
        {
            Proven proven => FlawWords.Of(proven.Flaw),
            HandedBack(var leg) => (
                $"The converter calls {leg.Sites[0].Name} for its own type on every path, and the serializer hands that back to {Name(leg.Method)}.",
                "Read or write the members here, or go through another type or other options, for which this converter is not registered."
            ),
            NearsBound(var way) => Deep($"{Movement(way)}, and so nears the way out {Exit(way)}"),
            UsesUpInput { Indexed: { } items } cursor => Deep(
                $"{Name(cursor.Input)} goes {Range(cursor.Trend)}, as an index into {Name(items)}, whose length is {Number(items.Number)}"
            ),
            UsesUpInput used => Deep(
                $"{(used.Input.HasLength ? "the length of " : "")}{Name(used.Input)} goes {Range(used.Trend)}"
            ),
            LongChain(_, var chain, var isRead) => Deep(
                $"it walks through {chain.Type} objects{Through(chain, isRead ? "through" : "each of which holds the next in")}, "
                    + (
                        chain.IsCyclic ? "and there are more of them than it has had rounds"
                        : chain.Ahead < Chain.LeastAhead ? "and has met none of them twice"
                        : $"and at least {SafeText.Number(RoundedDown(chain.Ahead))} more of them lie ahead, with no cycle among them"
                    )
            ),
            TableWalk walk => Deep(
                $"it goes through {Code(walk.Table)} by {Listed(walk.Keys.Select(Code))}, and the last {SafeText.Number(walk.Seen)} calls were each for another element"
            ),
            ClosedChain(var chain) => (
                $"The data has a cycle, which generated code follows: {chain.Type} objects lead back to themselves{Through(chain)}.",
                "Tell the mapper or serializer to preserve references, or to ignore the member that points back."
            ),
            NotFinite(var way, var subject, var value) => (
                $"{Code(subject)} is {(double.IsNaN(value) ? "NaN, which no comparison finds equal to, less than or greater than anything" : "infinite")}. So the way out {Exit(way)} is never taken.",
                way.Test.Op == Op.NotEqual && double.IsNaN(value)
                    ? "Compare with `Equals`, for which NaN equals NaN, or test for NaN first."
                    : "Stop where the value is not finite, and find the calculation that made it so."
            ),
            MissesBound missed => Of(missed, missed.Way),
            OldValuePassed(_, var change) => FlawWords.Of(
                new(cause.Kind, Slip.OldValuePassed, 0, change.Target.Text, change.Value.Text)
            ),
            Defeated(var way, var marks) => (
                $"{Repeats()} Each round writes to {Code(marks)}, and yet the way out {Exit(way)} is never taken.",
                marks.Kind == TermKind.New
                    ? "That collection is made anew in each call. Make it once, and pass it down."
                    : "See that what is written is what this test looks for in the next round."
            ),
            WrittenLate(var leg, var write, var way) => (
                $"{Repeats()} {Code(Relevance.Holder(write.Target))} is tested{OnLine(way.Condition.Line)}, and the change to it{OnLine(write.Line)} comes only after the call that never returns.{Story()}",
                WrittenLate.IsResult(write) && write.Line == leg.Line
                    ? "Keep the cycle from asking for that value while it is still being worked out."
                    : "If that check is meant to end the recursion, make the change before the call. If it needs the call's result, note before the call that the work is under way."
            ),
            Retries(var leg) => (
                $"{Name(leg.Method)} {Phrases.Of(leg)} from {(leg.Sites[0].Caught is [_, ..] caught ? $"its catch of {caught}" : "a catch")}, and that fails again. {Repeats()}",
                "Keep a count of attempts, and give up after a few."
            ),
            GoesRound { Circuit.IsInData: true, IdleSet: { } set } => (
                $"{Repeats()} {Name(set)} grows meanwhile, and a way out depends on it.",
                "If that is meant to note what has been visited, see why it does not know a value that comes again."
            ),
            GoesRound { Circuit: { IsInData: true, Values.Count: 1 } } => (
                Repeats(),
                $"If it should lead somewhere else, mend the call, or the code that made this link. {Visited}"
            ),
            GoesRound { Circuit: { IsInData: true, Values: [{ Kind: ReadingKind.Type }, ..] } } => (Repeats(), Visited),
            GoesRound { Circuit.IsInData: true } => (
                Repeats(),
                $"{Visited} If it should have none, find where the link back is made."
            ),
            GoesRound => ($"{Repeats()}{Story()}", Reentry()),
            Grows(var change, _, var way) => (
                $"{Name(change.After)} grows in every round, {(change.After.Kind == ReadingKind.Type ? $"to a type nested at least {Number(change.After.Number)} deep" : $"to at least {SafeText.Counted((long)change.After.Number, "character")}")}, and all else that the ways out test repeats."
                    + (way is null ? "" : $" The way out {Exit(way)} is never taken.")
                    + Story(),
                change.After.Kind == ReadingKind.Type
                    ? "Limit how deeply types may nest, or remember generic type definitions."
                    : Reentry()
            ),
            Stuck(var way, var recomputed, var isTooNarrow) => (
                $"{Code(way.Subject)} stays at {Last(way, way.Subject)}{(way.Bound.Number is null ? $" and {Code(way.Bound)} at {Last(way, way.Bound)}" : "")}, so the way out {Exit(way)} is never taken."
                    + (
                        recomputed is var (leg, term) && term.Kind != TermKind.Unknown && !leg.HasGap
                            ? $" The call{OnLine(leg.Line)} passes {Code(term)}, which brings it no nearer."
                            : ""
                    ),
                isTooNarrow
                    ? $"Widen the base case to take a length of {Number(way.Values!.Last)}."
                    : "Pass a strictly smaller problem, or add a base case for this one."
            ),
            Undecided(var doubt) => Of(doubt),
            SameCall(var leg) same when runaway.Legs.Count == 1 && !leg.HasGap && !leg.CallsDelegate => Of(same, leg),
            _ => ($"{Repeats()}{Story()}", Reentry()),
        };

    /// <summary>A method that is not woven is known only by its name on the stack, and no setting reaches it.</summary>
    private static bool IsBareFrame(MethodDescription method) =>
        method is { File: null, Parameters.Count: 0, FactBytes.Count: 0 };

    /// <summary>The last object of a chain is often of another type, so the count is given to two digits, and never too high.</summary>
    private static long RoundedDown(long count)
    {
        var unit = (long)Math.Pow(10, Math.Max(0, Math.Floor(Math.Log10(count - 1)) - 1));
        return (count - 1) / unit * unit;
    }

    private static string Passed((string Name, Term? Quoted) value) =>
        value.Quoted is { } term ? Code(term) : $"what it works out for {Code(value.Name)}";

    private static string Through(Chain chain, string how = "through") =>
        chain.Links.Length == 0 ? "" : $", {how} {Listed(chain.Links.Select(Code))}";

    private (string, string) Of(SameCall same, Leg leg)
    {
        if (leg.Has(CallTraits.Indirect) && (leg.Has(CallTraits.Unconditional) || leg.Operands.All(one => one.IsRoot)))
        {
            return (
                $"The call{OnLine(leg.Line)} goes through an interface or a virtual method, and comes back to this very method. {Repeats()}",
                "See whether something else was meant, such as another overload, a field, or the member of an inner object or of the base class."
            );
        }

        if (leg.Has(CallTraits.Unconditional))
        {
            return (
                $"Unless it throws first, {Name(leg.Method)} always makes the call{OnLine(leg.Line)}, which is to itself. {Repeats()}",
                "Call the method that was meant, or add a base case."
            );
        }

        // Between two calls that are further apart, an argument may have gone through other values.
        var isNext = runaway.Repetition.Calls[1] - runaway.Repetition.Calls[0] == 1;
        return same.WorkedOut switch
        {
            [] => (
                Repeats(),
                "If another member was meant, call that. If not, pass on something that has changed, or limit how often the call is repeated."
            ),
            var values when isNext => (
                $"{Repeats()} The call{OnLine(leg.Line)} goes on with {Listed(values.Select(Passed))}, which brings the end no nearer.",
                "If that should give another value, correct it. Otherwise stop when a round changes nothing."
            ),
            _ => (Repeats(), ""),
        };
    }

    private (string, string) Of(MissesBound missed, WayOut way)
    {
        var (subject, values) = (Code(way.Subject), way.Values!);
        var bound = way.Bound.Number is null ? Code(way.Bound) : way.Bound.ToString();
        var how =
            missed.HasLeapt
                ? $"went from {Value(missed.Calls[1], way.Subject)} to {Value(missed.Calls[0], way.Subject)}, past {bound}"
            : way.Heading == Heading.Wrapped || WayOut.HasWrapped(values)
                ? $"has wrapped around to {Number(values.Last)}"
            : way.Heading == Heading.Past
                ? $"goes {Range(values)} in steps of {Number(Math.Abs(values.Pace))}, which take it past {bound}"
            : way.Heading == Heading.Abreast ? $"goes {Range(values)}, and {bound} keeps its distance"
            : $"goes {Range(values)}, away from {bound}";
        var wider = Term.Of(values.Direction > 0 ? Op.GreaterOrEqual : Op.LessOrEqual, way.Subject, way.Bound);
        return (
            $"{subject} {how}, so the way out {Exit(way)} is never taken.",
            way.Heading == Heading.Wrapped ? "An unsigned number is never below zero. Test for zero."
            : WayOut.HasWrapped(values)
                ? "An unsigned number is never below zero. Stop before a step would take it there."
            : missed.Kind == RunawayKinds.MissedBaseCase
                ? $"Test for {Code(wider)}, or refuse such an argument before the first call."
            : way is { Heading: Heading.Away, Subject.Meaning.Kind: not TermKind.Length } ? "Step toward the base case."
            : ""
        );
    }

    /// <summary>Where both sides move, the course of one says nothing of whether they will meet.</summary>
    private string Movement(WayOut way) =>
        way.HasFixedBound
            ? $"{Code(way.Subject)} goes {Range(way.Values!)}"
            : $"the difference between {Code(way.Test.Parts[0])} and {Code(way.Test.Parts[1])} goes {Range(way.Gap!)}";

    private string Value(int call, Term term) =>
        runaway.Path[call].Reading(term)?.ToString() ?? Number(runaway.Path[call].Number(term) ?? 0);

    private string Last(WayOut way, Term term) => Value(way.Gap!.Points.Last().Index, term);

    private string Range(Trend trend) =>
        $"from {Number(trend.First)} to {Number(trend.Last)}{(runaway.Notes?.Untraced is [_, ..] || !trend.IsFromStart ? " in the last rounds" : "")}";

    private (string, string) Deep(string how)
    {
        var mayContinue =
            runaway.Notes?.Limit == LimitKind.Stack
            && !runaway.Methods.Any(method => method.Has(MethodTraits.Continues));
        return (
            $"The recursion is deep, and makes progress: {how}.",
            "Turn the recursion into a loop, or limit how deep its input may be."
                + (mayContinue ? $" To go on with a fresh stack, {settings.Set("OnOverflow", "Continue")}." : "")
                + MayHaveFitted()
        );
    }

    private (string, string) Of(Doubt? doubt)
    {
        if (runaway.Notes is { IsOutOfStacks: true })
        {
            return (
                "It has used up all the stack that it may have, so it cannot be said to be only deep. No round was seen to repeat another.",
                ""
            );
        }

        if (runaway.Notes is { Limit: LimitKind.Calls or LimitKind.Time })
        {
            return (
                "No call on the way here was seen to repeat an earlier one. The work may be large, and not endless.",
                ""
            );
        }

        var missing = doubt switch
        {
            Doubt.Inside(var method, var calls) =>
                $"This recursion runs inside {SafeText.Number(calls)} open calls of {method}, which may be the ones that never end.",
            Doubt.Outside(var source) =>
                $"{Repeats(isKnown: false)} But a way out may depend on {source.Text}, which is not known to answer alike each time.",
            Doubt.Unseen(var target) =>
                $"{Repeats(isKnown: false)} But {Code(target.Field!)} could not be read, and it is not ruled out that a round changes it and a way out tests it.",
            Doubt.OtherThread(var way) =>
                $"{Repeats(isKnown: false)} But another thread may yet change what {Exit(way)} tests.",
            Doubt.Changing({ After.Kind: ReadingKind.Hidden } change, _) =>
                $"A way out may depend on {Name(change.After)}, and its value is withheld or cannot be read.",
            Doubt.Changing(var change, _) when runaway.Circuit is { IsInData: true } circuit =>
                $"{Of(circuit)} But {(change.After.Path == circuit.Name ? "what it holds" : Name(change.After))} {Unsettled(change)}",
            Doubt.Changing({ IsGrowth: true } change, IsAlone: true) =>
                $"The call {runaway.Path[runaway.Repetition.Calls[1]]} is like an earlier one, except that {Name(change.After)} {Unsettled(change)}",
            Doubt.Changing(var change, _) => $"{Name(change.After)} {Unsettled(change)}",
            _ when runaway.Legs.Count > 0 && runaway.Methods.All(IsBareFrame) && !IsBareFrame(runaway.CalledByCycle) =>
                $"The methods that repeat are not woven, so their values were not seen. The guard stopped them as they called {Name(runaway.CalledByCycle)}.",
            _ => "The values that decide whether it stops were not recorded.",
        };
        var advice =
            doubt is not Doubt.NoValues || runaway.Methods.All(IsBareFrame) ? ""
            : !runaway.Methods.Any(method => method.HasAny(MethodTraits.Recorded | MethodTraits.RefusalsRecorded))
                ? $"To see them, reproduce it in a test, and {settings.Set("Mode", "Trace")}."
            : IsTraced && !runaway.Methods.Any(method => method.Has(MethodTraits.Values))
                ? $"To see them, {settings.Set("Capture", "Values")}."
            : "";
        return (
            $"It is not known whether this is endless or only deep. {missing}{Story()}",
            advice + (doubt is Doubt.NoValues && runaway.Circuit is null ? MayHaveFitted() : "")
        );
    }

    private static string Unsettled(Change change) =>
        $"{(change.IsGrowth ? "has grown" : "differs between the last calls that were compared")}, and the run does not show whether that brings a way out nearer.";

    private string Of(Circuit circuit)
    {
        var (name, values) = (Code(circuit.Name), circuit.Values.ConvertAll(value => value.ToString()));
        // A sample shows where one object holds the next, and not that the recursion goes that way.
        var isOnlyHeld = circuit is { HasGap: true, Links.Count: > 0 };
        var links = isOnlyHeld
            ? circuit.Links.ConvertAll(Code)
            :
            [
                .. circuit
                    .Route.Select(term => term.Meaning.IsRoot ? $"the items of {Code(term.Meaning)}" : Code(term))
                    .Distinct(),
            ];
        var through =
            links.Count == 0 ? ""
            : !isOnlyHeld ? $", through {Listed(links)}"
            : values.Count > 1 ? $", and each holds the next at {Listed(links, beforeLast: " or ")}"
            : $", and holds itself at {Listed(links)}";
        var isTelling =
            values.Distinct().Count() == values.Count
            && circuit.Values.TrueForAll(value => value.Label.Length > 0 || value.Kind == ReadingKind.Number);
        var round =
            isTelling ? Listed(values.Append(values[0]), " → ", " → ")
            : circuit.IsOfObjects && values.Distinct().ToList() is [not "_" and var only]
                ? $"round {values.Count} objects, each shown as {only}"
            : $"round the same {values.Count} {(circuit.IsOfObjects ? "objects" : "values")}";
        var opening = $"The data has a cycle: {(circuit.Method == shown ? "" : $"in {Name(circuit.Method)}, ")}{name}";
        return !circuit.IsInData ? $"In {Name(circuit.Method)}, {name} goes {round}, again and again."
            : values.Count > 1 ? $"{opening} goes {round}{through}."
            : $"{opening}{(isTelling ? $", which is {values[0]}," : "")} leads back to itself{through}.";
    }

    /// <summary>What comes round again.</summary>
    private string Repeats(bool isKnown = true)
    {
        var limit = runaway.WaysOut.Find(way => way is { IsLimit: true, Heading: Heading.Nearing });
        var tooHigh = limit is null ? "" : $" The limit {Code(limit.Test.Negated())} is too high to stop it in time.";
        if (runaway.Circuit is { } circuit)
        {
            return Of(circuit) + tooHigh;
        }

        var call = runaway.Path[runaway.Repetition.Calls[1]];
        var reads = runaway.WaysOut.Exists(way => way.Test.All().Any(term => term.Op == Op.MoveNext));
        var standing =
            reads
            && runaway.Relevance.In(call).Where(one => one.Reading.Kind == ReadingKind.Position).ToList()
                is [({ Number: >= 0 } position, var use)]
            && use.HasFlag(Use.Tested)
                ? $" {Name(position)} stays at {position}."
                : "";
        var equal = runaway.Repetition.Difference!.NewObject is { Owner: "" } made
            ? $" {Name(made)} is a new object each time, but equal to an earlier one in the fields that were compared."
            : "";
        var grown = runaway.Repetition.Difference.Changes.Find(one => one.Use.HasFlag(Use.Tested)) is { } change
            ? $" {Name(change.After)} grows meanwhile."
            : "";
        return $"{(isKnown ? "It makes no progress. " : "")}The call that comes round again is {call}.{equal}{grown}{standing}{tooHigh}";
    }

    private string Story() =>
        WayRound()
        + (
            runaway.Notes?.Between is [_, ..] untraced
                ? $" Each round also passes through {Listed(untraced.Select(Name))}, whose calls were not recorded."
                : ""
        );

    /// <summary>The way round in one sentence, where there is only one way and the stack does not show it at a glance.</summary>
    private string WayRound()
    {
        var legs = runaway.Legs;
        if (
            legs.Count is 0 or > LongestStory
            || legs.Count != runaway.Methods.Count()
            || legs.Exists(leg => !runaway.Methods.Contains(leg.Next))
            || legs is [{ HasGap: false } only] && !only.Has(CallTraits.RaisesEvent)
        )
        {
            return "";
        }

        List<Leg> round = [runaway.Blamed!];
        while (round.Count < legs.Count)
        {
            round.Add(runaway.From(round[round.Count - 1].Next));
        }

        return $" {Name(round[0].Method)} {string.Join(", which ", round.Select(Phrases.Of))}.";
    }

    private string MayHaveFitted() =>
        IsTraced
        && runaway.Notes?.Limit == LimitKind.Stack
        && !runaway.Methods.Any(method => method.Has(MethodTraits.Continues))
            ? $" Tracing makes each call use more stack, so a recursion that ends may have fitted without it. To find out, {settings.Set("Mode", "Guard")}."
            : "";

    private string Reentry() =>
        runaway.Legs.Find(leg => leg.Has(CallTraits.RaisesEvent)) is { } raising
            ? $"Let {Name(raising.Next)} ignore the event that it causes itself, or raise the event only where something has changed."
            : "";
}
