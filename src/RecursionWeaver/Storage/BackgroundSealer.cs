using RecursionWeaver.Recording;

namespace RecursionWeaver.Storage;

/// <summary>
/// Compresses and stores full buffers on a thread that ends when there is nothing to do. It is not a pool thread,
/// since those spin while they wait, and slow down the thread that records.
/// </summary>
internal static class BackgroundSealer
{
    private const int IdleMilliseconds = 1000;
    private const int MostWaiting = 16;

    private static readonly Queue<(TraceWriter Trace, ThreadBuffer Buffer)> Waiting = new();
    private static bool isRunning;

    /// <summary>
    /// An offer may be passed over. The buffer's owner stores whatever is left when it needs the buffer again.
    /// </summary>
    public static void Offer(TraceWriter trace, ThreadBuffer full)
    {
        lock (Waiting)
        {
            if (Waiting.Count < MostWaiting)
            {
                Waiting.Enqueue((trace, full));
                Monitor.Pulse(Waiting);
            }

            isRunning = isRunning || TryStart();
        }
    }

    private static bool TryStart()
    {
        try
        {
            new Thread(Run) { IsBackground = true, Name = "RecursionWeaver" }.Start();
            return true;
        }
        catch (Exception exception)
            when (exception is OutOfMemoryException or ThreadStartException or NotSupportedException)
        {
            return false;
        }
    }

    private static void Run()
    {
        using var muting = ThreadRecorders.Mute();
        while (Take() is var (trace, buffer))
        {
            lock (buffer)
            {
                if (buffer.CallsWhenFull is not null)
                {
                    trace.Seal(buffer);
                }
            }
        }
    }

    private static (TraceWriter, ThreadBuffer)? Take()
    {
        lock (Waiting)
        {
            if (Waiting.Count == 0)
            {
                Monitor.Wait(Waiting, IdleMilliseconds);
            }

            isRunning = Waiting.Count > 0;
            return isRunning ? Waiting.Dequeue() : null;
        }
    }
}
