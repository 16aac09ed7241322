using System.Runtime.CompilerServices;

namespace RecursionWeaver.Counting;

/// <summary>The async calls and enumerations that are in the middle of a step on one thread, the innermost last.</summary>
internal sealed class RunningSteps
{
    [ThreadStatic]
    private static RunningSteps? current;

    private (SteppedCall? Call, SteppedCall? FlowBefore)[] steps = [];
    private int count;

    public static RunningSteps Current
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => current ??= new RunningSteps();
    }

    public SteppedCall? Innermost => count == 0 ? null : steps[count - 1].Call;

    /// <summary>The call that the execution context named before the innermost step began.</summary>
    public ref SteppedCall? FlowBefore => ref steps[count - 1].FlowBefore;

    public static RunningSteps? Exchange(RunningSteps? replacement)
    {
        (var previous, current) = (current, replacement);
        return previous;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(SteppedCall call)
    {
        if (count == steps.Length)
        {
            Array.Resize(ref steps, Math.Max(4, 2 * count));
        }

        steps[count++].Call = call;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pop() => steps[--count] = default;
}
