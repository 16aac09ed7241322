using RecursionWeaver.Observing;
using RecursionWeaver.Recording;

namespace RecursionWeaver;

/// <summary>Controls tracing at run time. All of it concerns methods woven in <c>Trace</c> mode.</summary>
public static class Recursion
{
    /// <summary>
    /// The depth of the innermost traced call on this thread: 0 in the outermost, -1 outside any.
    /// Reading it has no side effects, so it suits a conditional breakpoint.
    /// </summary>
    public static int Depth => ThreadRecorders.Depth;

    /// <summary>Closes the current trace, if any, and sends later outermost calls to a new destination.</summary>
    public static void Configure(TraceOptions options) =>
        ProcessTrace.Replace(options ?? throw new ArgumentNullException(nameof(options)));

    /// <summary>Completes the trace file and stops recording until <see cref="Configure"/> is called.</summary>
    /// <returns>The file's path, or <see langword="null"/> if none was written.</returns>
    public static string? CloseTrace() => ProcessTrace.Replace(new TraceOptions { Destination = "off" });

    /// <summary>Shows every traced call of the process to an observer, until the result is disposed.</summary>
    public static IDisposable Observe(IRecursionObserver observer) =>
        Observers.Add(observer ?? throw new ArgumentNullException(nameof(observer)));
}
