using System.ComponentModel;
using System.Diagnostics;
using RecursionWeaver.Counting;
using RecursionWeaver.Guards;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. One call of an async method, or one enumeration of an iterator. It runs in steps,
/// each on one thread. A null step stands for a call that was refused, has ended or is already running.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public sealed class LogicalCall
{
    private readonly SteppedCall steps;

    private LogicalCall(SteppedCall steps) => this.steps = steps;

    /// <summary>The recorder of the thread that runs the current step, if the method is traced.</summary>
    public Recorder? Recorder => steps is RecordedSteps recorded ? Recorder.For(recorded.Recorder) : null;

    /// <summary>Starts the first step, or throws <see cref="RecursionLimitException"/>.</summary>
    public static LogicalCall Begin(WovenModule module, int method) => new(Steps.Begin(module[method]));

    /// <summary>Starts a later step.</summary>
    public static LogicalCall? Resume(LogicalCall? call) => call?.steps.TryContinue() == true ? call : null;

    /// <summary>Where the step stores the number of each call site that it reaches.</summary>
    public static ref int CallSite(LogicalCall? step) =>
        ref ((step?.steps as RecordedSteps)?.Recorder ?? ThreadRecorders.Current.Silent).Calls.CallSite;

    /// <summary>Ends a step at an await.</summary>
    public static void Suspend(LogicalCall? step) => step?.steps.Pause(yielded: false);

    /// <summary>Ends an iterator's step with the result of its <c>MoveNext</c>.</summary>
    public static void Advance(bool yielded, LogicalCall? step) => step?.steps.Advance(yielded);

    /// <summary>The same, for an async iterator, whose <c>MoveNext</c> also runs when it is disposed.</summary>
    public static void Advance(bool yielded, bool isDisposing, LogicalCall? step)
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

    /// <summary>Ends the call, after <see cref="Recorder.Return"/> and the values if it is traced.</summary>
    public static void Complete(LogicalCall? step) => step?.steps.Complete();

    /// <summary>Ends an enumeration that was disposed before its last item.</summary>
    public static void Abandon(LogicalCall? step) => step?.steps.Abandon();

    /// <summary>Ends the call with an exception.</summary>
    public static void Fail(LogicalCall? step, object? thrown) => step?.steps.Fail(thrown);
}
