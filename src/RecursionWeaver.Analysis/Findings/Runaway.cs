using RecursionWeaver.Guards;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// The path to the innermost call of a recursion that did not end, and what its arguments say about why.
/// </summary>
internal sealed class Runaway
{
    private const int CallsStudied = 48;

    /// <summary>Growth that was cut off sooner than this may have had a bound ahead of it.</summary>
    private const int DepthOfEndlessGrowth = 2000;

    private readonly CallNode innermost;
    private readonly List<CallNode> path;
    private readonly List<CallNode> turn;

    /// <summary>For each method of the cycle, its calls on the path.</summary>
    private readonly List<List<CallNode>> methods;
    private readonly List<Trend> trends;

    public Runaway(CallNode innermost)
    {
        this.innermost = innermost;
        path = innermost.Path();
        var names = path.ConvertAll(call => call.Name);
        var counted = innermost.Refusal is { Kind: not LimitKind.Stack } refusal
            ? refusal.Method.Description.Name
            : null;
        var fold = FoldedPath.Of(names, counted is not null && names.Contains(counted) ? counted : null);
        turn = path.GetRange(fold.Start, fold.Length);

        // The last calls may be a short excursion from the cycle.
        var members = turn.Select(call => call.Method).Distinct().ToList();
        path = path[..(path.FindLastIndex(call => members.Contains(call.Method)) + 1)];
        methods = members.ConvertAll(method => path.FindAll(call => call.Method == method));
        trends = [.. methods.SelectMany(calls => Trend.Of(calls, CallsStudied))];
    }

    private string Stop =>
        innermost.Refusal?.Kind switch
        {
            null => "The process ended",
            LimitKind.Stack => "The stack guard stopped it",
            var limit => $"{LimitReport.SettingFor(limit.Value)} stopped it",
        } + $" at depth {SafeText.Number(innermost.Depth)}.";

    public Finding Explain()
    {
        // A counter that falls or rises beside a walk through data is a balance or a depth, not the measure.
        var walk = methods.Select(WalkThrough).FirstOrDefault(found => found is not null);
        return NoProgress()
            ?? SteadyProgress()
            ?? MissedBaseCase(besideWalk: walk is not null)
            ?? walk
            ?? WrongDirection()
            ?? Unexplained();
    }

    private Finding? NoProgress()
    {
        // The guard may fire in a side call, such as the one for a key beside the value that leads back.
        var repetition = Enumerable
            .Range(1, Math.Min(path.Count / 4, 2 * turn.Count) + 1)
            .Select(back => Repetition.EndingAt(path, path.Count - back))
            .FirstOrDefault(found => found is not null);
        if (repetition is not var (original, repeat, period))
        {
            return null;
        }

        var message =
            $"{repeat.CallText} repeats its ancestor {SafeText.Counted(period, "level")} up, with the same receiver "
            + "and arguments.";
        var advice = repetition.HasUnseenContent
            ? "If the data is cyclic, keep a set of visited objects. If progress is kept in a field, set "
                + "Capture=\"Snapshot\" to see it."
            : "Pass a smaller problem to the recursive call, or add a base case for these arguments.";
        return Found("no-progress", [original, repeat], message, advice, repeat);
    }

    private Finding? SteadyProgress()
    {
        bool HasBoundAhead(Trend rise) =>
            trends.Exists(bound => bound.IsFixed && bound.Last >= rise.Last && bound.Calls == rise.Calls);

        var progress = trends.Find(trend => trend is { Direction: -1, Last: >= 0 })
            ?? trends.Find(trend => trend.Direction == 1 && HasBoundAhead(trend));
        return progress is null ? null : Progressing(progress.Calls, $"{progress.Name} goes {progress.Range}");
    }

    private Finding? MissedBaseCase(bool besideWalk) =>
        trends.Find(trend => trend is { Direction: -1, Last: < 0 } && (!besideWalk || trend.First > 0)) is { } fall
            ? Found(
                "missed-base-case",
                fall.Calls,
                $"{fall.Subject} shrinks {(fall.First >= 0 ? "through" : "below")} zero and goes on, {fall.Range}.",
                $"Make the base case a range, such as {fall.Name} <= 0, or refuse inputs that step over it.",
                fall.FirstNegative
            )
            : null;

    private Finding? WrongDirection() =>
        trends.Find(trend => trend.Direction == 1) is { } rise
            ? Found(
                "wrong-direction",
                rise.Calls,
                $"{rise.Subject} grows with every call, {rise.Range}, and no bound is in sight.",
                "Check that the recursive call moves toward the base case, and that the base case cannot be "
                    + "stepped over."
            )
            : null;

    /// <summary>Looks for a variable that holds another object each time, and not merely a longer copy.</summary>
    private Finding? WalkThrough(List<CallNode> calls)
    {
        var studied = calls.Count < 2 ? [] : calls[^Math.Min(CallsStudied, calls.Count)..];
        var walked = studied
            .SelectMany(Trend.Variables)
            .Where(variable => variable.Value is { Identity: not 0, TypeName: not null })
            .Where(variable => !variable.Value.TypeName!.EndsWith("closure", StringComparison.Ordinal))
            .GroupBy(variable => variable.Name, variable => variable.Value)
            .Where(values => values.DistinctBy(value => value.Identity).Count() == studied.Count)
            .FirstOrDefault(values => !(values.Last().Count > values.First().Count));
        return walked is null
            ? null
            : Progressing(calls, $"{SafeText.Escape(walked.Key)} is another object in every call");
    }

    private Finding Unexplained() =>
        TooDeep(
            methods[0],
            turn[0].Method.Description.Has(MethodTraits.Values)
                ? "The recorded arguments show neither a repeat nor a wrong direction."
                : "No arguments were captured, so set Capture=\"Values\" to learn why."
        );

    private Finding Progressing(List<CallNode> calls, string how) =>
        TooDeep(calls, $"The recursion makes steady progress: {how}.");

    private Finding TooDeep(List<CallNode> calls, string message)
    {
        var advice =
            "The input is simply deep: refuse it earlier with MaxDepth, use a thread with a larger stack, or "
            + "turn the recursion into a loop.";
        var refused = innermost.Refusal?.Method.Description.Name;
        if (innermost.Refusal?.Kind is LimitKind.Calls or LimitKind.Time)
        {
            advice = "The work is too wide rather than too deep: memoize repeated calls, or raise the budget.";
        }
        else if (refused is not null && calls.Count < 2 && !path.Exists(call => call.Name == refused))
        {
            message = $"{SafeText.Escape(refused)} ran away below this call, and is guarded but not traced.";
            advice = "Include it with Mode=\"Trace\" and Always=\"true\" to see its arguments.";
        }

        return Found("too-deep", calls, message, advice);
    }

    private Finding Found(string kind, List<CallNode> calls, string message, string advice, CallNode? culprit = null)
    {
        // With no guard's word for it, the process may have been stopped in the middle of good work.
        var mayBeGoodWork = kind == "too-deep" || (kind == "wrong-direction" && innermost.Depth < DepthOfEndlessGrowth);
        var severity = innermost.Refusal is null && mayBeGoodWork ? Severity.Note : Severity.Error;
        culprit ??= calls[Math.Min(1, calls.Count - 1)];
        return new Finding(kind, severity, culprit, $"{message} {Stop}", advice)
        {
            Cycle = turn.ConvertAll(call => call.Name),
            Evidence = [.. calls.Take(3).Append(culprit).Append(calls[^1]).Distinct().OrderBy(call => call.Depth)],
        };
    }
}
