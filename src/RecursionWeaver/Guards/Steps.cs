using RecursionWeaver.Counting;
using RecursionWeaver.Format;
using RecursionWeaver.Metadata;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Guards;

/// <summary>Takes an async call or an enumeration through its steps: counts them, and records those it should.</summary>
internal static class Steps
{
    public static SteppedCall Begin(WovenMethod method)
    {
        var call = method.Description.Has(MethodTraits.Recorded)
            ? new RecordedSteps(method, out var own)
            : new SteppedCall(method, out own);
        Admission.Charge(own.Budget, own.Depth);
        (call as RecordedSteps)?.Begin();
        call.StepIn();
        return call;
    }

    public static bool TryContinue(this SteppedCall call)
    {
        if (!call.TryResume())
        {
            return false;
        }

        (call as RecordedSteps)?.Resume();
        call.StepIn();
        return true;
    }

    public static void Pause(this SteppedCall call, bool yielded)
    {
        (call as RecordedSteps)?.Pause(yielded ? RecordTag.Yield : RecordTag.Suspend);
        call.StepOut(ended: false);
    }

    public static void Advance(this SteppedCall call, bool yielded)
    {
        if (yielded)
        {
            call.Pause(yielded);
        }
        else
        {
            (call as RecordedSteps)?.Recorder.Return(isTimed: false, isLarge: true);
            call.Complete();
        }
    }

    public static void Complete(this SteppedCall call)
    {
        (call as RecordedSteps)?.Recorder.Returned();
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

    private static void End(this SteppedCall call)
    {
        call.StepOut(ended: true);
        (call as RecordedSteps)?.Tree.EndPart();
    }
}
