using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. The hooks of <see cref="Woven.Recorder"/> for a Debug build, where each local and each result
/// of a call takes room in the frame. These return nothing, and keep each call's recorder beside the stack.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public static class InnermostCall
{
    [ThreadStatic]
    private static Stack<Recorder>? recorders;

    [ThreadStatic]
    private static ExceptionsInFlight? exceptions;

    internal static Recorder Recorder
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        get => recorders!.Peek();
    }

    /// <summary>See <see cref="Recorder.Enter"/>.</summary>
    public static void Enter(WovenModule module, int method, RecordStyle style)
    {
        var recorder = Recorder.Enter(module, method, style);
        if (recorders is null)
        {
            (recorders, exceptions) = (new(capacity: 16), ExceptionsInFlight.OfThisThread());
        }

        recorders.Push(recorder);
    }

    /// <summary>See <see cref="Recorder.Entered"/>.</summary>
    public static void Entered() => Recorder.Entered();

    /// <summary>See <see cref="Recorder.CallSite"/>.</summary>
    public static ref int CallSite() => ref Recorder.CallSite();

    /// <summary>See <see cref="Recorder.Return"/>.</summary>
    public static void Return(RecordStyle style) => Recorder.Return(style);

    /// <summary>See <see cref="Recorder.Returned"/>.</summary>
    public static void Returned() => recorders!.Pop().Returned();

    /// <summary>See <see cref="Recorder.TailCall"/>.</summary>
    public static void TailCall() => recorders!.Pop().TailCall();

    /// <summary>See <see cref="Recorder.Fail"/>.</summary>
    public static void Fail(object? thrown) => recorders!.Pop().Fail(thrown);

    /// <summary>The same, for a method that has no filter to learn the exception from.</summary>
    public static void Unwind() => Fail(exceptions!.Passing());
}
