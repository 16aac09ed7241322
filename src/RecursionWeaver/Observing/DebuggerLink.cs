using System.Diagnostics;

namespace RecursionWeaver.Observing;

/// <summary>The debugger, behind a seam so that breakpoints can be tested without one.</summary>
internal class DebuggerLink
{
    public static DebuggerLink Current { get; set; } = new();

    public virtual bool IsAttached => Debugger.IsAttached;

    [DebuggerHidden]
    public virtual void Break() => Debugger.Break();
}
