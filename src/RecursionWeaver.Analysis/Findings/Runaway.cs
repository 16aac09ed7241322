using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// The path to the innermost call of a recursion that did not end, and what its arguments say about why.
/// </summary>
internal sealed class Runaway
{
    private const int CallsStudied = 48;
    private const int RepeatsTried = 2000;

    private readonly CallNode innermost;
    private readonly List<CallNode> path;
    private readonly List<CallNode> turn;

    public Runaway(CallNode innermost)
    {
        this.innermost = innermost;
        path = innermost.Path();
        var names = path.ConvertAll(call => call.Name);
        var counted =
            innermost.Refusal is { Kind: not LimitKind.Stack, Method.Description.Name: var name }
            && names.Contains(name)
                ? name
                : null;
        var fold = FoldedPath.Of(names, counted);
        turn = path.GetRange(fold.Start, fold.Length);

        // The last calls may be a short excursion from the cycle.
        var members = turn.Select(call => call.Method).ToHashSet();
        path = path[..(path.FindLastIndex(call => members.Contains(call.Method)) + 1)];
    }

    private string Stop =>
        innermost.Refusal?.Kind switch
        {
            null => "The process ended",
            LimitKind.Stack => "The stack guard stopped it",
            LimitKind.Depth => "MaxDepth stopped it",
            LimitKind.Calls => "MaxCalls stopped it",
            _ => "Timeout stopped it",
        } + $" at depth {SafeText.Number(innermost.Depth)}.";

    public Finding Explain()
    {
        var methods = turn.Select(call => call.Method)
            .Distinct()
            .Select(method => path.FindAll(call => call.Method == method))
            .Select(calls => (Calls: calls, Trends: Trend.Of(calls[0], calls[^Math.Min(CallsStudied, calls.Count)..])))
            .ToList();
        var all = methods.SelectMany(method => method.Trends.Select(trend => (method.Calls, Trend: trend))).ToList();
        var nearingZero = all.Find(one => one.Trend is { Direction: -1, Last: >= 0 });
        var nearingBound = all.Find(one =>
            one.Trend.Direction == 1
            && all.Exists(bound =>
                bound.Trend.IsFixed && bound.Trend.Last >= one.Trend.Last && bound.Calls == one.Calls
            )
        );
        var progress = nearingZero.Trend is not null ? nearingZero : nearingBound;

        // The guard may fire in a side call, such as the one for a key beside the value that leads back.
        var ends = Enumerable
            .Range(0, Math.Min(path.Count / 4, 2 * turn.Count) + 1)
            .Select(back => path.Count - 1 - back);
        if (ends.Select(NoProgress).FirstOrDefault(finding => finding is not null) is { } stuck)
        {
            return stuck;
        }

        if (progress.Trend is not null)
        {
            return TooDeep(
                progress.Calls,
                $"The recursion makes steady progress: {progress.Trend.Name} goes {progress.Trend.Range}."
            );
        }

        // A counter that falls or rises beside a walk through data is a balance or a depth, not the measure.
        var walk = methods
            .Select(method => (method.Calls, Name: WalkedVariable(method.Calls)))
            .FirstOrDefault(one => one.Name is not null);
        if (
            all.Find(one => one.Trend is { Direction: -1, Last: < 0 } && (walk.Name is null || one.Trend.First > 0)) is
            ({ } falling, var fall)
        )
        {
            return Found(
                "missed-base-case",
                falling,
                falling.Find(call => Trend.Of(call, [call]).Exists(now => now.Name == fall.Name && now.Last < 0)),
                $"{Capitalized(fall)} shrinks {(fall.First >= 0 ? "through" : "below")} zero and goes on, "
                    + $"{fall.Range}.",
                $"Make the base case a range, such as {fall.Name} <= 0, or refuse inputs that step over it."
            );
        }

        if (all.Find(one => one.Trend.Direction == 1) is ({ } rising, var rise) && walk.Name is null)
        {
            return Found(
                "wrong-direction",
                rising,
                null,
                $"{Capitalized(rise)} grows with every call, {rise.Range}, and no bound is in sight.",
                "Check that the recursive call moves toward the base case, and that the base case cannot be "
                    + "stepped over."
            );
        }

        return walk.Name is not null
            ? TooDeep(
                walk.Calls,
                $"The recursion makes steady progress: {SafeText.Escape(walk.Name)} is another object in every call."
            )
            : TooDeep(
                methods[0].Calls,
                turn[0].Method.Description.Has(MethodTraits.Values)
                    ? "The recorded arguments show neither a repeat nor a wrong direction."
                    : "No arguments were captured, so set Capture=\"Values\" to learn why."
            );
    }

    private static string Capitalized(Trend trend) => trend.IsLength ? $"T{trend.Name[1..]}" : trend.Name;

    /// <summary>A variable that holds another object each time, and not merely a longer copy of the last.</summary>
    private static string? WalkedVariable(List<CallNode> calls) =>
        calls.Count < 2
            ? null
            : calls
                .TakeLast(CallsStudied)
                .SelectMany(Trend.Variables)
                .Where(variable =>
                    variable.Value is { Identity: not 0, TypeName: { } type }
                    && !type.EndsWith("closure", StringComparison.Ordinal)
                )
                .GroupBy(variable => variable.Name, variable => variable.Value)
                .FirstOrDefault(values =>
                    values.DistinctBy(value => value.Identity).Count() == Math.Min(CallsStudied, calls.Count)
                    && !(values.Last().Count > values.First().Count)
                )
                ?.Key;

    private static bool AreSame(CallNode left, CallNode right) =>
        left.Method == right.Method
        && (
            left.EntryBytes.AsSpan().SequenceEqual(right.EntryBytes)
            || (
                left.Method.Description.Has(MethodTraits.Snapshots)
                && left.EntryBytes.Count - right.EntryBytes.Count is > -32 and < 32
                && Values(left).All(ValueGraph.IsWhole)
                && Content(left) == Content(right)
            )
        );

    private static IEnumerable<TraceValue> Values(CallNode call) =>
        ValueGraph.Reachable(call.Entry.State.Select(variable => variable.Value));

    private static string Content(CallNode call) =>
        ValueGraph.Content(call.Entry.State.Select(variable => variable.Value));

    /// <summary>Where an argument was withheld or cannot be recorded, it may be the one that changes.</summary>
    private static bool IsFullyKnown(CallNode call) =>
        call.Method.Description.Has(MethodTraits.Values)
        && !call.Entry.State.Exists(variable =>
            variable.Value is { Kind: ValueKind.Redacted } or { Kind: ValueKind.Unavailable, TypeName: not null }
        );

    private Finding? NoProgress(int last)
    {
        bool Repeats(int period) =>
            Enumerable
                .Range(0, Math.Min(Math.Max(period, CallsStudied / 8), last + 1 - period))
                .All(back => AreSame(path[last - back], path[last - back - period]));

        var period = Enumerable
            .Range(1, last)
            .Where(back => AreSame(path[last], path[last - back]))
            .Take(RepeatsTried)
            .FirstOrDefault(Repeats);
        if (period == 0 || !path[^Math.Min(period, CallsStudied)..].TrueForAll(IsFullyKnown))
        {
            return null;
        }

        var start = last - period;
        while (start > 0 && AreSame(path[start - 1], path[start - 1 + period]))
        {
            start--;
        }

        var (original, repeat) = (path[start], path[start + period]);
        var unseen = Values(repeat).Any(value => value.Kind == ValueKind.Reference);
        return Found(
            "no-progress",
            [original, repeat],
            repeat,
            $"{repeat.CallText} repeats its ancestor {SafeText.Counted(period, "level")} up, with the same receiver "
                + "and arguments.",
            unseen
                ? "If the data is cyclic, keep a set of visited objects. If progress is kept in a field, set "
                    + "Capture=\"Snapshot\" to see it."
                : "Pass a smaller problem to the recursive call, or add a base case for these arguments."
        );
    }

    private Finding TooDeep(List<CallNode> calls, string message) =>
        innermost.Refusal switch
        {
            { Kind: LimitKind.Calls or LimitKind.Time } => Found(
                "too-deep",
                calls,
                null,
                message,
                "The work is too wide rather than too deep: memoize repeated calls, or raise the budget."
            ),
            { Method.Description: var refused }
                when !path.Exists(call => call.Name == refused.Name) && calls.Count < 2 => Found(
                "too-deep",
                calls,
                null,
                $"{SafeText.Escape(refused.Name)} ran away below this call, and is guarded but not traced.",
                "Include it with Mode=\"Trace\" and Always=\"true\" to see its arguments."
            ),
            _ => Found(
                "too-deep",
                calls,
                null,
                message,
                "The input is simply deep: refuse it earlier with MaxDepth, use a thread with a larger stack, or "
                    + "turn the recursion into a loop."
            ),
        };

    private Finding Found(string kind, List<CallNode> calls, CallNode? culprit, string message, string advice)
    {
        // With no guard's word for it, the process may have been stopped in the middle of good work.
        var isCertain =
            innermost.Refusal is not null
            || (kind != "too-deep" && (kind != "wrong-direction" || innermost.Depth >= 2000));
        culprit ??= calls[Math.Min(1, calls.Count - 1)];
        return new Finding(kind, isCertain ? Severity.Error : Severity.Note, culprit, $"{message} {Stop}", advice)
        {
            Cycle = turn.ConvertAll(call => call.Name),
            Evidence = [.. calls.Take(3).Append(culprit).Append(calls[^1]).Distinct().OrderBy(call => call.Depth)],
        };
    }
}
