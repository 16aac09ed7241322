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

    /// <summary>For an open call, the failure of a child that it has not been seen to get over.</summary>
    private readonly Dictionary<CallNode, (CallNode Origin, CallError Error)> passing = [];
    private readonly Dictionary<
        (TracedMethod Method, string Type, bool Escaped),
        (CallNode Origin, long Count)
    > origins = [];
    private long lastReturned;

    public bool WantsCallsBelow(CallNode? call) => call is not null && passing.ContainsKey(call);

    public void Enter(CallNode call) { }

    public void Exit(CallNode call)
    {
        var origin = call;
        if (passing.Count > 0 && passing.Remove(call, out var below))
        {
            if (IsPassedOn(below.Origin, below.Error, call.Error))
            {
                origin = below.Origin;
            }
            else
            {
                Count(below.Origin, escaped: false);
            }
        }

        if (call.Error is null)
        {
            lastReturned = call.Id;
            return;
        }

        if (call.Parent is not { HasEnded: false } parent)
        {
            Count(origin, escaped: true);
        }
        else
        {
            if (passing.TryGetValue(parent, out var earlier))
            {
                Count(earlier.Origin, escaped: false);
            }

            passing[parent] = (origin, call.Error);
        }
    }

    public IEnumerable<Finding> Findings() =>
        origins
            .Where(found => found.Key.Escaped || !origins.ContainsKey(found.Key with { Escaped = true }))
            .Where(found => found.Value.Origin.Outcome == CallOutcome.Unfinished || !IsMeant(found.Value.Origin))
            .Select(found => Describe(found.Value.Origin, found.Value.Count, escaped: found.Key.Escaped));

    /// <summary>The exceptions that the runtime raises for a slip in the code.</summary>
    private static bool IsSlip(CallError error) =>
        error.TypeName
            is "System.NullReferenceException"
                or "System.IndexOutOfRangeException"
                or "System.InvalidCastException"
                or "System.DivideByZeroException";

    private static bool IsMeant(CallNode origin) =>
        origin.Error!.IsCancellation
        || origin.Method.Description.Facts.Throws.Contains(ValueText.ShortType(origin.Error.TypeName));

    private static Finding Describe(CallNode origin, long count, bool escaped)
    {
        var (path, isFatal) = (origin.Path(), origin.Outcome == CallOutcome.Unfinished);
        var fate =
            !escaped ? "A caller caught it."
            : isFatal ? "Nothing caught it, and the process died."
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
        return new Finding(
            "failure-origin",
            isFatal || (escaped && IsSlip(origin.Error!)) ? Severity.Error : Severity.Note,
            origin,
            $"{origin.CallText}, at depth {SafeText.Number(origin.Depth)}, threw {SafeText.Shorten(origin.Error!.ToString().TrimEnd('.'), LongestError)}. {fate}{SafeText.Escape(beyond?.Text ?? passed)}"
                + (count > 1 ? $" This happened {SafeText.Number(count)} times." : ""),
            beyond is not null
                    ? "Make the base case stop one step earlier: the last index is one less than the length, and the first is 0."
                : !IsSlip(origin.Error)
                    ? "If this is how the program rejects its input, all is well. Otherwise start with this call and its arguments."
                : origin.HasChildren ? "None of its own calls threw this, so look at how it uses their results."
                : nulls.Count > 0
                    ? $"Add a base case for `{SafeText.Escape(nulls[0].Name)} == null`, or do not make the call with null."
                : "It made no recursive call, so look for a missing base case for these arguments, or for the caller that made them."
        )
        {
            Evidence = path.Count > 2 * PathEnds ? [.. path[..PathEnds], .. path[^PathEnds..]] : path,
            Line =
                beyond is { Line: > 0 and var tested } ? tested
                : site is { Line: > 0 } && !origin.HasChildren ? site.Line
                : origin.SourceLine,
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
    private bool IsPassedOn(CallNode origin, CallError ofChild, CallError? ofParent) =>
        ofParent is not null
        && (ofParent.Identity == ofChild.Identity || origin.Id >= lastReturned || origin.Refusal is not null);

    private void Count(CallNode origin, bool escaped)
    {
        // A guard's exception is explained as a runaway.
        if (origin.Error!.IsRefusal || origin.Error.IsExhaustion || origin.Refusal is not null)
        {
            return;
        }

        var key = (origin.Method, origin.Error.TypeName, escaped);
        if (origins.TryGetValue(key, out var known) || origins.Count < 10 * Diagnosis.MostOfAKind)
        {
            origins[key] = (known.Origin ?? origin, known.Count + 1);
        }
    }
}
