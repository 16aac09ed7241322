using RecursionWeaver.Counting;
using RecursionWeaver.Decoding;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>The callers of a thread's innermost call, followed through async calls to other threads.</summary>
internal static class OpenPath
{
    private const int NearestCallers = 100;

    /// <summary>The open calls, from the outermost to the innermost.</summary>
    public static List<PathCall> Path(this ThreadRecorder recorder)
    {
        var path = Outward(recorder).Select(call => Describe(recorder, call.Frame, call.Links)).ToList();
        path.Reverse();
        return path;
    }

    public static PathCall DescribeInnermost(this ThreadRecorder recorder) =>
        Describe(recorder, recorder.Calls.Innermost, recorder.Calls.LinksAt(recorder.Calls.Count - 1));

    /// <summary>The notes of the nearest caller that is of the innermost call's method.</summary>
    public static CallNotes? NotesOfCaller(this ThreadRecorder recorder, WovenMethod method) =>
        Outward(recorder).Skip(1).FirstOrDefault(call => call.Frame.MethodId == method.Id).Links.Notes;

    /// <summary>Whether one of the innermost call's nearest callers is of its method.</summary>
    public static bool IsInsideAnother(this ThreadRecorder recorder, WovenMethod method) =>
        Outward(recorder).Skip(1).Take(NearestCallers).Any(call => call.Frame.MethodId == method.Id);

    private static PathCall Describe(ThreadRecorder recorder, in Frame frame, FrameLinks links) =>
        new(frame.Method.Description, recorder.EntryValues.Of(frame, links.Steps), ProcessDefinitions.Known)
        {
            CalledFrom = links.Steps?.CalledFrom ?? frame.CalledFrom,
            Sample = links.Notes?.State,
        };

    private static IEnumerable<(Frame Frame, FrameLinks Links)> Outward(ThreadRecorder recorder)
    {
        var elsewhere = recorder.Calls.IsEmpty ? null : recorder.Calls.Adoptive?.Chain();
        for (var level = recorder.Calls.Count - 1; level >= 0; level--)
        {
            var links = recorder.Calls.LinksAt(level);
            yield return (recorder.Calls[level], links);
            if (links.Steps is { IsResumed: true } resumed)
            {
                elsewhere = resumed.Chain().Skip(1);
                break;
            }
        }

        foreach (var call in elsewhere?.OfType<RecordedSteps>().Where(call => !call.IsSilent) ?? [])
        {
            yield return (
                new Frame { MethodId = call.Method.Id, ValuesOffset = -1 },
                new FrameLinks { Notes = call.Notes, Steps = call }
            );
        }
    }
}
