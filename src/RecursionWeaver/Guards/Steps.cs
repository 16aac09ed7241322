using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Format;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Guards;

/// <summary>Takes an async call or an enumeration through its steps: counts them, and records those it should.</summary>
internal static class Steps
{
    public static SteppedCall Begin(WovenMethod method)
    {
        var running = RunningSteps.Current;
        var call = method.IsRecorded ? new RecordedSteps(method, running) : new SteppedCall(method, running);
        if (!call.Budget.AdmitsFreely(call.Depth))
        {
            Admission.Charge(call.Budget, call.Depth);
        }

        (call as RecordedSteps)?.Begin(method, running);
        call.StepIn(running);
        return call;
    }

    public static bool TryContinue(this SteppedCall call)
    {
        if (call is RecordedSteps recorded)
        {
            return recorded.TryContinue();
        }

        var isResumed = call.TryResume();
        if (isResumed)
        {
            call.StepIn(RunningSteps.Current);
        }

        return isResumed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryContinue(this RecordedSteps call)
    {
        if (!call.TryResume())
        {
            return false;
        }

        call.Resume();
        call.StepIn(call.Recorder.Steps!);
        return true;
    }

    public static void Pause(this SteppedCall call, bool yielded)
    {
        if (call is RecordedSteps recorded)
        {
            recorded.Pause(yielded);
        }
        else
        {
            call.StepOut(RunningSteps.Current);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Pause(this RecordedSteps call, bool yielded)
    {
        call.Pause(yielded ? RecordTag.Yield : RecordTag.Suspend);
        call.StepOut(call.Recorder.Steps!);
    }

    public static void Advance(this SteppedCall call, bool yielded)
    {
        if (yielded)
        {
            call.Pause(yielded);
        }
        else
        {
            (call as RecordedSteps)?.Return();
            call.Complete();
        }
    }

    public static void Complete(this SteppedCall call)
    {
        (call as RecordedSteps)?.Returned();
        call.End();
    }

    public static void Abandon(this SteppedCall call)
    {
        (call as RecordedSteps)?.Recorder.End(RecordTag.Abandon);
        call.End();
    }

    public static void Fail(this SteppedCall call, object? thrown)
    {
        // A builder can throw while it schedules a continuation, when the step has already ended.
        if (call.IsRunning || TryContinue(call))
        {
            (call as RecordedSteps)?.Recorder.Fail(thrown);
            call.End();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void End(this SteppedCall call)
    {
        var recorded = call as RecordedSteps;
        call.End(recorded?.Recorder.Steps ?? RunningSteps.Current);
        recorded?.Release();
    }
}
