using RecursionWeaver.Recording;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

/// <summary>Words the exception for an invariant that the innermost call has broken.</summary>
internal static class Violation
{
    private const int PathEnds = 5;

    public static InvariantViolationException Of(OpenCalls calls, string what)
    {
        var path = Shortened(calls.Path());
        var (method, depth) = (calls.Innermost.Site.Method, calls.TreeDepth);
        string[] lines =
        [
            $"{what} in {path[path.Count - 1]}, at depth {depth}.",
            $"  at {PathStep.Of(method)}",
            "  Path:",
            .. path.Select(call => $"    {call}"),
        ];
        return new InvariantViolationException(string.Join(Environment.NewLine, lines), method.Name, depth, path);
    }

    private static List<string> Shortened(List<OpenCall> path)
    {
        var between = path.Count - (2 * PathEnds);
        if (between <= 1)
        {
            return path.ConvertAll(call => call.ToString());
        }

        return
        [
            .. path.Take(PathEnds).Select(call => call.ToString()),
            $"… {SafeText.Counted(between, "call")} …",
            .. path.Skip(PathEnds + between).Select(call => call.ToString()),
        ];
    }
}
