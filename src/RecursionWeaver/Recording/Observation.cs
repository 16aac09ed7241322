using RecursionWeaver.Decoding;
using RecursionWeaver.Observing;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>A call and the observers who saw it begin. Only they are told how it ends.</summary>
internal sealed class Observation(ObservedCall call, Observers.Registration[] audience)
{
    public static void Begin(ThreadRecorder recorder, Observers.Registration[] audience)
    {
        var entry = recorder.DescribeInnermost();
        var call = new ObservedCall(entry.Method, recorder.Calls.TreeDepth, entry.Entry);
        (recorder.Calls.AddInnermostNotes().Observation = new(call, audience)).Tell(observer => observer.OnEnter(call));
    }

    public void TellReturn(ThreadRecorder recorder)
    {
        var (frame, page) = (recorder.Calls.Innermost, recorder.Page);
        var offset = recorder.Calls.InnermostNotes!.ExitOffset;
        var values = page.Copy(offset, page.LengthOfValues(offset));
        recorder.Tidy();
        TellEnd(CallValues.AtExit(frame.Method.Description, new(values), ProcessDefinitions.Known).Result, null);
    }

    public void TellEnd(TraceValue? result, Exception? exception) =>
        Tell(
            exception is null
                ? observer => observer.OnExit(call, result)
                : observer => observer.OnThrow(call, exception)
        );

    private void Tell(Action<IRecursionObserver> news)
    {
        using var muting = Muting.Begin();
        foreach (var registration in audience)
        {
            registration.Tell(news);
        }
    }
}
