using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RecursionWeaver.Format;
using RecursionWeaver.Guards;
using RecursionWeaver.Recording;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. Writes one thread's calls. A record is opened (<see cref="Enter"/>, <see cref="Return"/>),
/// given its values through <see cref="Capture"/>, and committed (<see cref="Entered"/>, <see cref="Returned"/>).
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
[StructLayout(LayoutKind.Explicit)]
public sealed class Recorder
{
    /// <summary>Every thread reads the favoured recorder's first fields, so nothing that changes may lie beside them.</summary>
    private const int CacheLine = 64;

    [ThreadStatic]
    private static Recorder? last;

    /// <summary>
    /// One busy thread finds its recorder here, by the address of its stack, since on Linux a thread-static field costs a
    /// quarter of a traced call. A stack can pass to a new thread, so the address counts only while calls are open.
    /// </summary>
    private static Recorder? favoured;

    [FieldOffset(CacheLine)]
    internal readonly ThreadRecorder Thread;

    [FieldOffset(CacheLine + 8)]
    private StackRange home;

    [FieldOffset(2 * CacheLine + 24)]
    private long chunkAtLastBid;

    private Recorder(ThreadRecorder thread) => Thread = thread;

    /// <summary>This thread's recorder, if its fast path is open.</summary>
    private static Recorder? Likely
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => favoured is { home.IsHere: true } own ? own : last;
    }

    /// <summary>Opens the record of a call's entry, or throws <see cref="RecursionLimitException"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Recorder Enter(WovenModule module, int method, RecordStyle style) =>
        (style & RecordStyle.Large) == 0
        && Likely is { } recorder
        && module.Methods.IdIfQuick(method) is >= 0 and var id
        && recorder.Thread.TryEnter(id, (style & RecordStyle.Timed) != 0)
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Recorder For(ThreadRecorder thread) => thread.Handle as Recorder ?? Create(thread);

    private static Recorder Create(ThreadRecorder thread) => (Recorder)(thread.Handle = new Recorder(thread));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Recorder EnterSlowly(WovenModule module, int method, RecordStyle style)
    {
        var known = module[method];
        var recorder =
            (style & RecordStyle.Large) == 0 && Likely is { } likely && likely.Thread.TryEnterPaced(known)
                ? likely
                : last = For(Admission.Record(known, (style & RecordStyle.ChecksStack) != 0));

        // The favoured recorder may be that of an earlier trace, or of a thread that had this stack before.
        var isInTheWay = favoured is { home.IsHere: true } other && other != recorder;
        if ((isInTheWay || recorder.chunkAtLastBid != recorder.Thread.Chunk) && !recorder.Thread.IsSilent)
        {
            recorder.BidForFavour();
        }

        return recorder;
    }

    /// <summary>About once for each full buffer, since a change costs every other thread a cache miss.</summary>
    private void BidForFavour()
    {
        chunkAtLastBid = Thread.Chunk;
        var rival = favoured;
        if (rival != this && rival is null or { Thread.Calls.IsEmpty: true } or { home.IsHere: true })
        {
            home = Thread.Home;
            Volatile.Write(ref favoured, this);
        }
    }
}
