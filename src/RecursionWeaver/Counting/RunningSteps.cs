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
        // Nested iterators mostly find themselves here, and a comparison is cheaper than a write barrier.
        var (all, level) = (steps, count++);
        if ((uint)level >= (uint)all.Length || all[level].Call != call)
        {
            Replace(level, call);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pop() => count--;

    private void Replace(int level, SteppedCall call)
    {
        if (level == steps.Length)
        {
            Array.Resize(ref steps, Math.Max(4, 2 * level));
        }

        steps[level].Call = call;
    }
}
