using System.Runtime.CompilerServices;

namespace RecursionWeaver.Stacks;

/// <summary>Compares the address of a local with this thread's limit.</summary>
internal static class StackCheck
{
    /// <summary>The limit with its bits inverted, so that a new thread's zero leads to the slow path.</summary>
    [ThreadStatic]
    private static nuint invertedLimit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsExhausted() => ~StackBounds.Here() >= invertedLimit && IsExhaustedOnSlowPath();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool IsExhaustedOnSlowPath()
    {
        var stack = ThreadStack.Current;
        var admitted = stack.Admits(StackBounds.Here());
        invertedLimit = ~stack.SafeAbove;
        return !admitted;
    }
}
