using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Guards;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. The check that takes the place of a stack overflow.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public static class StackGuard
{
    /// <summary>Whether the calling method must be refused.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsExhausted() => StackCheck.IsExhausted();

    /// <summary>The exception for the calling method to throw.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static RecursionLimitException Refuse(WovenModule module, int method) =>
        (RecursionLimitException)Refusal.Of(LimitKind.Stack, module[method], null).Exception;
}
