using RecursionWeaver.Decoding;
using RecursionWeaver.Recording;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

/// <summary>Words the exception for an invariant that the innermost call has broken.</summary>
internal static class Violation
{
    private const int PathEnds = 5;

    public static InvariantViolationException Of(ThreadRecorder recorder, string what)
    {
        var path = Shortened(recorder.Path());
        var (method, depth) = (recorder.Calls.Innermost.Method.Description, recorder.Calls.TreeDepth);
        string[] lines =
        [
            $"{what} in {path[path.Count - 1]}, at depth {depth}.",
            $"  at {StackEntry.AtStart(method)}",
            "  Path:",
            .. path.Select(call => $"    {call}"),
        ];
        return new InvariantViolationException(string.Join(Environment.NewLine, lines), method.Name, depth, path);
    }

    private static List<string> Shortened(List<PathCall> path)
    {
        var between = path.Count - (2 * PathEnds);
        if (between <= 1)
        {
            return path.ConvertAll(call => call.AsRecorded);
        }

        return
        [
            .. path.Take(PathEnds).Select(call => call.AsRecorded),
            $"… {SafeText.Counted(between, "call")} …",
            .. path.Skip(PathEnds + between).Select(call => call.AsRecorded),
        ];
    }
}
