using System.Collections.Concurrent;
using RecursionWeaver.Storage;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Recording;

/// <summary>Sends the calls of one flow of execution, and of the work that it starts, to a trace in memory.</summary>
internal sealed class TraceScope : IDisposable
{
    private static readonly AsyncLocal<TraceScope?> Flow = new(_ => ThreadRecorders.Forget());

    private readonly ConcurrentDictionary<Thread, Recorder> recorders = new();
    private readonly TraceScope? outer = Current;
    private readonly TraceWriter trace = TraceWriter.InMemory(new TraceOptions().MaxMegabytes);

    public TraceScope() => Flow.Value = this;

    public static TraceScope? Current
    {
        get
        {
            var scope = Flow.Value;
            while (scope is { trace.IsRetired: true })
            {
                scope = scope.outer;
            }

            return scope;
        }
    }

    public Recorder? Existing => recorders.TryGetValue(Thread.CurrentThread, out var recorder) ? recorder : null;

    public Recorder RecorderOfThisThread() => Existing ?? (recorders[Thread.CurrentThread] = new Recorder(trace));

    /// <summary>The bytes of a trace file with everything recorded so far.</summary>
    public byte[] ToArray() => trace.ToArray();

    public void Dispose()
    {
        trace.Close();
        if (Flow.Value == this)
        {
            Flow.Value = outer;
        }
    }
}
