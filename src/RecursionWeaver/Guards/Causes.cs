using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Storage;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Guards;

/// <summary>Finds the verdict on a refused call, from the best evidence that there is.</summary>
internal static class Causes
{
    /// <param name="call">The refused call.</param>
    /// <param name="stack">The calls on the stack, outermost first.</param>
    /// <param name="recorded">The traced calls that are open, outermost first.</param>
    /// <param name="cycle">One turn of the cycle on the stack.</param>
    /// <param name="turns">How often that repeats.</param>
    public static Verdict Of(
        RefusedCall call,
        List<PathStep> stack,
        List<PathCall> recorded,
        List<PathStep> cycle,
        int turns
    )
    {
        var refused = call.Method.Description;
        var members = new HashSet<string>(cycle.Select(step => step.Name));
        var counted = call.Kind == LimitKind.Stack ? null : refused.Name;
        if (call.Data is { } data && cycle.TrueForAll(step => step.Woven is null || step.Name == refused.Name))
        {
            return DataShape.Judge(data, turns).Tidied() with
            {
                Method = refused.Name,
                File = refused.File,
                Line = refused.Line,
                Cycle = [.. members],
            };
        }

        var verdict =
            recorded.Count(open => members.Contains(open.Method.Name)) >= Math.Max(2, turns / 2)
                ? Judge.Of(new Runaway(recorded, counted))
                : Judge.Of(new Runaway(FromStack(stack), counted) { IsRecorded = false, Repeats = turns }) with
                {
                    Evidence = [],
                };

        // A budget of calls or time is spent by the breadth of the work. The path to one leaf says little about that.
        return call.Kind is LimitKind.Calls or LimitKind.Time && !verdict.IsEndless
            ? verdict with
            {
                Kind = Verdict.TooDeep,
                Message =
                    "No call on the way here repeats an earlier one, so the work is too wide rather than endless.",
                Advice = "Look for calls that are made more than once with `rweave diagnose`, or raise the budget.",
            }
            : verdict;
    }

    private static List<PathCall> FromStack(List<PathStep> stack)
    {
        var calls = new Dictionary<PathStep, PathCall>();
        (PathStep? Step, PathCall? Call) latest = default;
        PathCall Describe(PathStep step) =>
            new(
                step.Woven
                    ?? new(
                        step.Name,
                        step.Name.Substring(step.Name.LastIndexOf('.') + 1),
                        null,
                        0,
                        MethodShape.Plain,
                        MethodTraits.None,
                        []
                    ),
                default,
                ProcessDefinitions.Known
            );

        return stack.ConvertAll(step =>
            (
                latest = ReferenceEquals(step, latest.Step)
                    ? latest
                    : (step, calls.TryGetValue(step, out var known) ? known : calls[step] = Describe(step))
            ).Call!
        );
    }
}
