using System.Collections.Concurrent;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>Sends the calls of one flow of execution, and of the work that it starts, to a trace in memory.</summary>
internal sealed class TraceScope : IDisposable
{
    private static readonly AsyncLocal<TraceScope?> Flow = new(_ => ThreadRecorders.Forget());

    private readonly ConcurrentDictionary<ThreadRecorders, ThreadRecorder> recorders = new();
    private readonly TraceScope? outer = Current;
    private readonly TraceSession session;

    public TraceScope()
    {
        var maxMegabytes = new TraceOptions().MaxMegabytes;
        session = new TraceSession(() => new TraceOutput(new MemoryStream(), maxMegabytes));

        // A scope with no calls still has a trace to show.
        session.Open();
        Flow.Value = this;
    }

    public static TraceScope? Current
    {
        get
        {
            var scope = Flow.Value;
            while (scope is { session.IsClosed: true })
            {
                scope = scope.outer;
            }

            return scope;
        }
    }

    public ThreadRecorder? Existing(ThreadRecorders thread) =>
        recorders.TryGetValue(thread, out var recorder) ? recorder : null;

    public ThreadRecorder RecorderOf(ThreadRecorders thread) =>
        Existing(thread) is { } known && known.TryUse() ? known : recorders[thread] = new ThreadRecorder(session);

    /// <summary>The bytes of a trace file with everything recorded so far.</summary>
    public byte[] ToArray()
    {
        using var muting = Muting.Begin();
        return session.ToArray();
    }

    public void Dispose()
    {
        using (Muting.Begin())
        {
            session.Close();
        }

        if (Flow.Value == this)
        {
            Flow.Value = outer;
        }
    }
}
