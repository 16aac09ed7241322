using RecursionWeaver.Counting;
using RecursionWeaver.Decoding;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>The callers of a thread's innermost call, followed through async calls to other threads.</summary>
internal static class OpenPath
{
    /// <summary>The open calls, from the outermost to the innermost.</summary>
    public static List<PathCall> Path(this ThreadRecorder recorder)
    {
        var path = Outward(recorder.Calls).Select(frame => recorder.Describe(frame)).ToList();
        path.Reverse();
        return path;
    }

    public static PathCall Describe(this ThreadRecorder recorder, in Frame frame) =>
        new(frame.Method.Description, recorder.EntryValues.Of(frame), ProcessDefinitions.Known)
        {
            CalledFrom = frame.Steps?.CalledFrom ?? frame.CalledFrom,
            State = frame.Notes?.State,
        };

    /// <summary>The notes of the nearest caller that is of the innermost call's method.</summary>
    public static CallNotes? NotesOfCaller(this OpenCalls calls, WovenMethod method) =>
        Outward(calls).Skip(1).FirstOrDefault(call => call.Method == method).Notes;

    private static IEnumerable<Frame> Outward(OpenCalls calls)
    {
        var elsewhere = calls.Count > 0 ? calls.Adoptive?.Chain() : null;
        for (var level = calls.Count - 1; level >= 0; level--)
        {
            yield return calls[level];
            if (calls[level].Steps is { IsResumed: true } resumed)
            {
                elsewhere = resumed.Chain().Skip(1);
                break;
            }
        }

        foreach (var call in elsewhere?.OfType<RecordedSteps>().Where(call => !call.IsSilent) ?? [])
        {
            yield return new Frame
            {
                Method = call.Method,
                Notes = call.Notes,
                Steps = call,
                ValuesOffset = -1,
            };
        }
    }
}
