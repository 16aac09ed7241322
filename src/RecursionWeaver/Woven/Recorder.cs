using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Format;
using RecursionWeaver.Guards;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. Writes one thread's calls. A record is opened (<see cref="Enter"/>, <see cref="Return"/>),
/// given its values through <see cref="Capture"/>, and committed (<see cref="Entered"/>, <see cref="Returned"/>).
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public sealed class Recorder
{
    [ThreadStatic]
    private static Recorder? last;

    internal readonly ThreadRecorder Thread;

    private Recorder(ThreadRecorder thread) => Thread = thread;

    /// <summary>Opens the record of a call's entry, or throws <see cref="RecursionLimitException"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Recorder Enter(WovenModule module, int method, RecordStyle style) =>
        (style & RecordStyle.Large) == 0
        && last is { } recorder
        && module.Methods.IfQuick(method) is { } known
        && recorder.Thread.TryEnter(known, (style & RecordStyle.Timed) != 0)
            ? recorder
            : EnterSlowly(module, method, style);

    /// <summary>Commits an entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Entered() => Thread.Entered();

    /// <summary>Where the method stores the number of each call site that it reaches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref int CallSite() => ref Thread.Calls.CallSite;

    /// <summary>Opens the record of a normal exit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Return(RecordStyle style) =>
        Thread.Return((style & RecordStyle.Timed) != 0, (style & RecordStyle.Large) != 0);

    /// <summary>Commits a normal exit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Returned() => Thread.Returned();

    /// <summary>Records that the call ends here, and that its callee takes its place.</summary>
    public void TailCall() => Thread.End(RecordTag.TailCall);

    /// <summary>Records that an exception is leaving the call.</summary>
    public void Fail(object? thrown) => Thread.Fail(thrown);

    internal static Recorder For(ThreadRecorder thread) => (Recorder)(thread.Handle ??= new Recorder(thread));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Recorder EnterSlowly(WovenModule module, int method, RecordStyle style) =>
        last = For(Admission.Record(module[method], (style & RecordStyle.ChecksStack) != 0));
}
