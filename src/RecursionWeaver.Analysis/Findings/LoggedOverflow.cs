using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Metadata;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>A frame of a stack of which only the text is left. Where its program is at hand, it has a line and facts.</summary>
internal sealed record LoggedFrame(string Name, string? File = null, int Line = 0, byte[]? Facts = null);

/// <summary>Judges an overflow that killed a process, as any other runaway is judged.</summary>
internal static class LoggedOverflow
{
    /// <param name="frames">Outermost first.</param>
    /// <param name="remark">What else is known. It is added to the message.</param>
    /// <param name="remedy">It is added to the advice.</param>
    public static Finding Of(List<LoggedFrame> frames, string remark, string remedy)
    {
        var methods = frames.Distinct().ToDictionary(frame => frame, Describe);
        var runaway = new Runaway(frames.ConvertAll(frame => new PathCall(methods[frame])), notes: null);
        var (cause, message, advice) = Verdict.On(runaway);
        var first = cause.Places[0];
        var call = new CallNode(0, new TracedMethod(0, first.Method, new Definitions(), 1, new()), null, 0, 0, default);
        return new(
            cause.Kind,
            Severity.Error,
            call,
            $"{message} {remark}",
            cause.IsEndless ? $"{advice} {remedy}" : remedy
        )
        {
            Line = first.Line,
            Places = Finding.PlacesOf(cause),
            Support = cause.Support,
            Cycle = runaway.Cycle,
            WayIn = [.. frames.Select(frame => frame.Name).TakeWhile(name => !runaway.Cycle.Contains(name)).Distinct()],
        };
    }

    private static MethodDescription Describe(LoggedFrame frame) =>
        new(frame.Name, frame.Name.Split('.')[^1], frame.File, frame.Line, MethodShape.Plain, MethodTraits.None, [])
        {
            FactBytes = frame.Facts ?? [],
        };
}
