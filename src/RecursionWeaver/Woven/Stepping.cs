using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Guards;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. A call of an async method, or an enumeration of an iterator, runs in steps, each on one
/// thread. A null step stands for a call that was refused, has ended or is already running.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public static class Stepping
{
    /// <summary>Starts the first step, or throws <see cref="RecursionLimitException"/>.</summary>
    public static object Begin(WovenModule module, int method) => Steps.Begin(module[method]);

    /// <summary>Starts a later step.</summary>
    public static object? Resume(object? call) =>
        (call is RecordedSteps recorded ? recorded.TryContinue() : ((SteppedCall?)call)?.TryContinue() == true)
            ? call
            : null;

    /// <summary>The recorder of the thread that runs the step, if the method is traced.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Recorder? RecorderOf(object step) =>
        step is RecordedSteps recorded ? Recorder.For(recorded.Recorder) : null;

    /// <summary>Where the step stores the number of each call site that it reaches.</summary>
    public static ref int CallSite(object? step) =>
        ref ((step as RecordedSteps)?.Recorder ?? ThreadRecorders.Current.Silent).Calls.CallSite;

    /// <summary>Ends a step at an await.</summary>
    public static void Suspend(object? step) => Of(step)?.Pause(yielded: false);

    /// <summary>Ends an iterator's step with the result of its <c>MoveNext</c>.</summary>
    public static void Advance(bool yielded, object? step)
    {
        if (yielded && step is RecordedSteps recorded)
        {
            recorded.Pause(yielded);
        }
        else
        {
            Of(step)?.Advance(yielded);
        }
    }

    /// <summary>The same, for an async iterator, whose <c>MoveNext</c> also runs when it is disposed.</summary>
    public static void Advance(bool yielded, bool isDisposing, object? step)
    {
        if (isDisposing)
        {
            Abandon(step);
        }
        else
        {
            Advance(yielded, step);
        }
    }

    /// <summary>Opens the record of the normal end of a traced call.</summary>
    public static void Return(object step) => ((RecordedSteps)step).Return();

    /// <summary>Ends the call, after <see cref="Return"/> and the values if it is traced.</summary>
    public static void Complete(object? step) => Of(step)?.Complete();

    /// <summary>Ends an enumeration that was disposed before its last item.</summary>
    public static void Abandon(object? step) => Of(step)?.Abandon();

    /// <summary>Ends the call with an exception.</summary>
    public static void Fail(object? step, object? thrown) => Of(step)?.Fail(thrown);

    /// <summary>A test for the sealed class is one comparison, and a cast to its base is a call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static SteppedCall? Of(object? step) => step as RecordedSteps ?? (SteppedCall?)step;
}
