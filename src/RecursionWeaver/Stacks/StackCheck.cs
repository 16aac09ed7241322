using System.Runtime.CompilerServices;

namespace RecursionWeaver.Stacks;

/// <summary>
/// Compares the address of a local with this thread's limit. That is faster than
/// <c>EnsureSufficientExecutionStack</c>, and also works on a stack of less than the 128 KB which that method keeps free.
/// </summary>
internal static class StackCheck
{
    /// <summary>
    /// A call moves to a fresh stack this much before it would be refused. So no other guard on the way fires, nor
    /// does <c>EnsureSufficientExecutionStack</c>, as they would not on one huge stack.
    /// </summary>
    private const int LowMargin = 96 * 1024;

    /// <summary>The limit with its bits inverted, so that a new thread's zero leads to the slow path.</summary>
    [ThreadStatic]
    private static nuint invertedLimit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsExhausted(int margin = 0) =>
        ~(StackBounds.Here() - (nuint)margin) >= invertedLimit && IsExhaustedOnSlowPath(margin);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsNearEnd() => ~StackBounds.Here() >= invertedLimit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsLow() => ~(StackBounds.Here() - LowMargin) >= invertedLimit && IsLowOnSlowPath();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool IsExhaustedOnSlowPath(int margin)
    {
        var stack = ThreadStack.Current;
        var admitted = stack.Admits(StackBounds.Here(), margin);
        invertedLimit = ~stack.SafeAbove;
        return !admitted;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool IsLowOnSlowPath()
    {
        var stack = ThreadStack.Current;
        var isLow = stack.IsWithin(StackBounds.Here(), LowMargin);
        invertedLimit = ~stack.SafeAbove;
        return isLow;
    }
}
