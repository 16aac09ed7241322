using RecursionWeaver.Recording;

namespace RecursionWeaver.Analysis;

/// <summary>
/// Collects in memory the traced calls of the code inside a <c>using</c> block, and of the tasks and threads that it
/// starts. Other code, such as tests that run in parallel, is not seen, and these calls reach no file.
/// </summary>
public sealed class CallCapture : IDisposable
{
    private readonly TraceScope scope = new();
    private TraceFile? final;

    private CallCapture() { }

    /// <summary>The calls so far, or all of them once the capture is disposed.</summary>
    public TraceFile Trace => final ?? TraceFile.FromBytes(scope.ToArray());

    /// <summary>The outermost calls of <see cref="Trace"/>.</summary>
    public IReadOnlyList<CallNode> Roots => Trace.Roots;

    /// <summary>Starts to capture. An inner capture takes the calls from an outer one.</summary>
    public static CallCapture Start() => new();

    /// <summary>Stops capturing. The calls stay readable.</summary>
    public void Dispose()
    {
        scope.Dispose();
        final ??= Trace;
    }
}
