using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>Finds the calls in which exceptions began. One that leaves the outermost call is an error.</summary>
internal sealed class FailureOriginRule : IFindingRule
{
    private const int PathEnds = 3;

    /// <summary>For an open call, the failure of a child that it has not been seen to get over.</summary>
    private readonly Dictionary<CallNode, (CallNode Origin, CallError Error)> passing = [];
    private readonly Dictionary<
        (TracedMethod Method, string Type, bool Escaped),
        (CallNode Origin, long Count)
    > origins = [];
    private long lastReturned;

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
            .Select(found => Describe(found.Value.Origin, found.Value.Count, escaped: found.Key.Escaped));

    private static Finding Describe(CallNode origin, long count, bool escaped)
    {
        var path = origin.Path();
        var fate =
            !escaped ? "A caller caught it."
            : origin.Outcome == CallOutcome.Unfinished ? "Nothing caught it, and the process died."
            : "It left the outermost call.";
        return new Finding(
            "failure-origin",
            escaped ? Severity.Error : Severity.Note,
            origin,
            $"{origin.CallText}, at depth {SafeText.Number(origin.Depth)}, threw "
                + $"{origin.Error!.ToString().TrimEnd('.')}. {fate}"
                + (count > 1 ? $" This happened {SafeText.Number(count)} times." : ""),
            origin.HasChildren
                ? "None of its own calls threw this, so look at how it uses their results."
                : "It made no recursive call, so look for a missing base case for these arguments, or for the "
                    + "caller that made them."
        )
        {
            Evidence = path.Count > 2 * PathEnds ? [.. path[..PathEnds], .. path[^PathEnds..]] : path,
        };
    }

    /// <summary>Another exception that follows a child's is taken for a wrapper of it, if the child was the last.</summary>
    private bool IsPassedOn(CallNode origin, CallError ofChild, CallError? ofParent) =>
        ofParent is not null
        && (ofParent.Identity == ofChild.Identity || origin.Id >= lastReturned || origin.Refusal is not null);

    private void Count(CallNode origin, bool escaped)
    {
        // A guard's exception is explained as a runaway.
        if (origin.Error!.IsRefusal || origin.Refusal is not null)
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
