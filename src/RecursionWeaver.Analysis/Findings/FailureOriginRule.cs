using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>Finds the calls in which exceptions began. One that the program throws on purpose, or handles, is no error.</summary>
internal sealed class FailureOriginRule : IFindingRule
{
    private const int PathEnds = 3;
    private const int LongestError = 300;
    private const int MostRemembered = 256;

    /// <summary>For an open call, the failures below it that it has not been seen to get over. Only an async call has several.</summary>
    private readonly Dictionary<CallNode, List<(CallNode Origin, CallError Error)>> passing = [];

    /// <summary>The latest exceptions. A task throws the same one again wherever it is awaited.</summary>
    private readonly Dictionary<(int Identity, string Message), CallNode> began = [];

    /// <summary>Threads are read one after another, so a call that awaited an exception may be read before the one that threw it.</summary>
    private readonly Dictionary<CallNode, CallNode> earliest = [];
    private readonly HashSet<(long Origin, Fate Fate)> counted = [];
    private readonly Dictionary<(TracedMethod Method, string Type, Fate Fate), (CallNode Origin, long Count)> origins =
    [];
    private long lastReturned;

    private enum Fate
    {
        Caught,
        Escaped,
        Fatal,
    }

    public bool WantsCallsBelow(CallNode? call) => call is not null && passing.ContainsKey(call);

    public void Enter(CallNode call) { }

    public void Exit(CallNode call)
    {
        var origin = passing.Count > 0 && passing.Remove(call, out var below) ? Settle(below, call.Error) : null;
        if (call.Error is not { } error)
        {
            lastReturned = call.Id;
            return;
        }

        origin ??= FirstWith(error, call);

        // The call that started a task may have ended long before the task does.
        var parent = call.Parent;
        while (parent is { HasEnded: true })
        {
            parent = parent.Parent;
        }

        if (parent is null)
        {
            Count(origin, escaped: true);
            return;
        }

        if (
            passing.TryGetValue(parent, out var earlier)
            && (!parent.Method.RunsInSteps || earlier.Count == MostRemembered)
        )
        {
            Count(earlier[^1].Origin, escaped: false);
            earlier.RemoveAt(earlier.Count - 1);
        }

        (passing[parent] = earlier ?? []).Add((origin, error));
    }

    public IEnumerable<Finding> Findings() =>
        origins
            .Where(found =>
                !Enum.GetValues<Fate>()
                    .Any(graver => graver > found.Key.Fate && origins.ContainsKey(found.Key with { Fate = graver }))
            )
            .Where(found => IsFatal(found.Value.Origin) || !IsMeant(found.Value.Origin))
            .Select(found =>
                Describe(
                    earliest.GetValueOrDefault(found.Value.Origin, found.Value.Origin),
                    found.Value.Count,
                    escaped: found.Key.Fate != Fate.Caught
                )
            );

    /// <summary>The exceptions that the runtime raises for a slip in the code.</summary>
    private static bool IsSlip(CallError error) =>
        error.TypeName
            is "System.NullReferenceException"
                or "System.IndexOutOfRangeException"
                or "System.InvalidCastException"
                or "System.DivideByZeroException";

    private static bool IsFatal(CallNode origin) =>
        origin.Outcome == CallOutcome.Unfinished || origin.Method.Definitions.IsFatal(origin.Error!.Identity);

    private static bool IsMeant(CallNode origin) =>
        origin.Error!.IsCancellation
        || origin.Method.Description.Facts.Throws.Contains(ValueText.ShortType(origin.Error.TypeName));

    private static Finding Describe(CallNode origin, long count, bool escaped)
    {
        var (path, isFatal) = (origin.Path(), IsFatal(origin));
        var fate =
            !escaped ? (origin.Method.RunsInSteps ? "It did not leave the outermost call." : "A caller caught it.")
            : origin.Outcome == CallOutcome.Unfinished ? "Nothing caught it, and the process died."
            : isFatal ? "The process died of it, or of an exception that wraps it."
            : "It left the outermost call.";
        var site = origin.Parent?.Method == origin.Method ? origin.Site : null;
        var nulls = origin.Entry.State.FindAll(variable => variable.Value.Kind == ValueKind.Null);
        var position = nulls.Count == 0 ? -1 : origin.Arguments.ToList().IndexOf(nulls[0]);
        var passed =
            site is null ? ""
            : site.Arguments.ElementAtOrDefault(position) is { } source
                ? $" The call{Phrases.OnLine(site.Line)} passed `{source}`, which was null."
            : $" It was called{Phrases.OnLine(site.Line)}{(site.Arguments.Length > 0 ? $" with `{string.Join(", ", site.Arguments.AsEnumerable())}`" : "")}.";
        var beyond = Beyond(origin, site);
        (int Line, string Text)[] lines =
        [
            (beyond?.Line ?? 0, "this base case lets the index through"),
            (origin.ThrowLine, "the exception came from this line"),
            (origin.HasChildren ? 0 : site?.Line ?? 0, "this made the call that threw"),
        ];
        var places = lines
            .Where(one => one.Line > 0)
            .DistinctBy(one => one.Line)
            .DefaultIfEmpty((origin.SourceLine, SafeText.Escape(origin.Name)))
            .ToList();
        return new Finding(
            "failure-origin",
            isFatal || (escaped && IsSlip(origin.Error!)) ? Severity.Error : Severity.Note,
            origin,
            $"{origin.CallText}, at depth {SafeText.Number(origin.Depth)}, threw {SafeText.Shorten(origin.Error!.ToString().TrimEnd('.'), LongestError)}. {fate}{SafeText.Escape(beyond?.Text ?? passed)}"
                + (count > 1 ? $" This happened {SafeText.Number(count)} times." : ""),
            beyond is not null
                    ? "Make the base case stop one step earlier: the last index is one less than the length, and the first is 0."
                : !IsSlip(origin.Error)
                    ? isFatal
                            ? "Start with this call and its arguments. If this is how the program rejects its input, catch the exception."
                        : "If this is how the program rejects its input, all is well. Otherwise start with this call and its arguments."
                : origin.HasChildren ? "None of its own calls threw this, so look at how it uses their results."
                : nulls.Count > 0
                    ? $"Add a base case for `{SafeText.Escape(nulls[0].Name)} == null`, or do not make the call with null."
                : "It made no recursive call, so look for a missing base case for these arguments, or for the caller that made them."
        )
        {
            Evidence = path.Count > 2 * PathEnds ? [.. path[..PathEnds], .. path[^PathEnds..]] : path,
            Line = places[0].Item1,
            Places = origin.SourceFile is { } file ? places.ConvertAll(one => (file, one.Item1, one.Item2)) : [],
            Count = count,
        };
    }

    /// <summary>An index that has just left its collection, and the base case that let it through.</summary>
    private static (string Text, int Line)? Beyond(CallNode origin, CallSite? site)
    {
        var found =
            from index in origin.Arguments
            from items in origin.Arguments
            where
                origin.Error!.TypeName.EndsWith("OutOfRangeException", StringComparison.Ordinal)
                && items.Value.Count is not null
                && index.Value.Kind == ValueKind.Primitive
            where index.Value.Number is { } at && (at == items.Value.Count || at == -1)
            from test in site?.Conditions ?? []
            where
                test.Test.Mentions(new Term(TermKind.Parameter, index.Name))
                && test.Test.All().All(part => part.Kind != TermKind.Element)
            select ((string, int)?)
                (
                    $" `{index.Name}` = {index.Value} is outside `{items.Name}`, whose length is {items.Value.Count}, and the base case `{test.Test.Negated()}`{Phrases.OnLine(test.Line)} lets it through.",
                    test.Line
                );
        return found.FirstOrDefault();
    }

    /// <summary>Another exception that follows a child's is taken for a wrapper of it, if the child was the last.</summary>
    /// <returns>The origin of the failure that a call passes on, if any. The others have ended there.</returns>
    private CallNode? Settle(List<(CallNode Origin, CallError Error)> below, CallError? ofParent)
    {
        var last = below[^1].Origin;
        var passed = ofParent is null
            ? null
            : below.Find(one => one.Error.Identity == ofParent.Identity).Origin
                ?? (last.Id >= lastReturned || last.Refusal is not null ? last : null);
        foreach (var (origin, _) in below.Where(one => one.Origin != passed))
        {
            Count(origin, escaped: false);
        }

        return passed;
    }

    private CallNode FirstWith(CallError error, CallNode call)
    {
        if (began.Count == MostRemembered)
        {
            began.Clear();
            counted.Clear();
        }

        // Plain calls that throw one object after each other do so each by itself.
        var isAwaited =
            began.TryGetValue((error.Identity, error.Message), out var known)
            && (known.Method.RunsInSteps || call.Method.RunsInSteps);
        var first = began[(error.Identity, error.Message)] = isAwaited ? known! : call;
        if (call.EndTime < earliest.GetValueOrDefault(first, first).EndTime && earliest.Count < MostRemembered)
        {
            earliest[first] = call;
        }

        return first;
    }

    private void Count(CallNode origin, bool escaped)
    {
        // A guard's exception is explained as a runaway, and so is what ran out far down, unless the process died of it.
        var isRunaway = origin is { Error.IsExhaustion: true, Depth: >= RunawayRule.LeastDepthOfFailure };
        if (origin.Error!.IsRefusal || (isRunaway && !IsFatal(origin)) || origin.Refusal is not null)
        {
            return;
        }

        var key = (
            origin.Method,
            origin.Error.TypeName,
            Fate: IsFatal(origin) ? Fate.Fatal
            : escaped ? Fate.Escaped
            : Fate.Caught
        );
        if (key.Fate == Fate.Fatal)
        {
            origins[key] = (origin, 1);
        }
        else if (
            counted.Add((origin.Id, key.Fate))
            && (origins.TryGetValue(key, out var known) || origins.Count < 10 * Diagnosis.MostOfAKind)
        )
        {
            origins[key] = (known.Origin ?? origin, known.Count + 1);
        }
    }
}
