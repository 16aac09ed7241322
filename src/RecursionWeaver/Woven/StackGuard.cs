using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Guards;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. The check that takes the place of a stack overflow.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
public static class StackGuard
{
    /// <summary>The limit with its bits inverted, so that a new thread's zero sends it to the closer look.</summary>
    [ThreadStatic]
    private static nuint invertedLimit;

    /// <summary>Whether the calling method must be refused.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsExhausted() => ~StackBounds.Here() >= invertedLimit && LookCloser();

    /// <summary>The exception for the calling method to throw.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static RecursionLimitException Refuse(WovenModule module, int method) =>
        Refusal.Of(LimitKind.Stack, module[method], null).Exception;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool LookCloser()
    {
        var stack = ThreadStack.Current;
        var admitted = stack.Admits(StackBounds.Here());
        invertedLimit = ~stack.SafeAbove;
        return !admitted;
    }
}
