using System.ComponentModel;
using System.Diagnostics;

namespace RecursionWeaver.Woven;

/// <summary>What assemblies woven by version 0.1 call in place of <see cref="Stepping"/>. It costs one more object a call.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public sealed class LogicalCall
{
    private readonly object call;

    private LogicalCall(object call) => this.call = call;

    /// <summary>See <see cref="Stepping.RecorderOf"/>.</summary>
    public Recorder? Recorder => Stepping.RecorderOf(call);

    /// <summary>See <see cref="Stepping.Begin"/>.</summary>
    public static LogicalCall Begin(WovenModule module, int method) => new(Stepping.Begin(module, method));

    /// <summary>See <see cref="Stepping.Resume"/>.</summary>
    public static LogicalCall? Resume(LogicalCall? call) => Stepping.Resume(call?.call) is null ? null : call;

    /// <summary>See <see cref="Stepping.Suspend"/>.</summary>
    public static void Suspend(LogicalCall? step) => Stepping.Suspend(step?.call);

    /// <summary>See <see cref="Stepping.Advance(bool, object)"/>.</summary>
    public static void Advance(bool yielded, LogicalCall? step) => Stepping.Advance(yielded, step?.call);

    /// <summary>See <see cref="Stepping.Complete"/>.</summary>
    public static void Complete(LogicalCall? step) => Stepping.Complete(step?.call);

    /// <summary>See <see cref="Stepping.Abandon"/>.</summary>
    public static void Abandon(LogicalCall? step) => Stepping.Abandon(step?.call);

    /// <summary>See <see cref="Stepping.Fail"/>.</summary>
    public static void Fail(LogicalCall? step, object? thrown) => Stepping.Fail(step?.call, thrown);
}
