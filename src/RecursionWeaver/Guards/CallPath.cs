using RecursionWeaver.Counting;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Guards;

/// <summary>The calls that led to a refusal.</summary>
internal static class CallPath
{
    /// <returns>Outermost first, ending with the refused call.</returns>
    public static List<PathStep> Of(StackWalk stack, SteppedCall? innermost, MethodDescription refused)
    {
        var last = PathStep.AtStart(refused);
        var steps = stack.Frames.Select(new FrameNames().Of).OfType<PathStep>().ToList();

        // The refused call is added below, whether or not it has a frame yet.
        if (steps.FirstOrDefault()?.Key == last.Key)
        {
            steps.RemoveAt(0);
        }

        if (innermost is not null && refused.Shape != MethodShape.Plain)
        {
            steps = Chain(innermost, steps.FindAll(step => step.Woven is { Shape: not MethodShape.Plain }));
        }

        steps.Reverse();
        steps.Add(last);
        return steps;
    }

    /// <summary>The callers of an async method or an iterator need not be on the stack. Those that are have a line.</summary>
    private static List<PathStep> Chain(SteppedCall innermost, List<PathStep> onStack)
    {
        var (known, matched) = (new Dictionary<WovenMethod, PathStep>(), 0);
        PathStep StepOf(SteppedCall call)
        {
            if (!known.TryGetValue(call.Method, out var step))
            {
                known[call.Method] = step = PathStep.AtOnlyCall(call.Method.Description);
            }

            return matched < onStack.Count && onStack[matched].Key == step.Key ? onStack[matched++] : step;
        }

        return [.. innermost.Chain().Select(StepOf)];
    }
}
