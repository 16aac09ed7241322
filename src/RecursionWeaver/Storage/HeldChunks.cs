using System.Collections.Concurrent;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Storage;

/// <summary>
/// The steps of async calls whose outcome is still open, where only failures are kept. Most are dropped within
/// moments, so they wait in memory. Those that are left after a second are written, in case the call never ends.
/// So are the oldest when too many wait.
/// </summary>
internal sealed class HeldChunks(Action<ChunkTicket> write)
{
    private const int PatienceMilliseconds = 1000;
    private const int LookMilliseconds = 50;
    private const int MostBytes = 8 << 20;

    private readonly ConcurrentQueue<ChunkTicket> waiting = new();
    private int isWatched;
    private int bytes;

    public void Add(ChunkTicket ticket)
    {
        Interlocked.Add(ref bytes, ticket.HeldBytes);
        waiting.Enqueue(ticket);
        WriteThoseDue(patience: int.MaxValue);
        if (TryTakeOver())
        {
            OwnThreads.TryStart(Watch);
        }
    }

    public void WriteAll()
    {
        foreach (var ticket in waiting.ToArray())
        {
            write(ticket);
        }
    }

    private bool TryTakeOver() => isWatched == 0 && Interlocked.Exchange(ref isWatched, 1) == 0;

    /// <summary>A chunk leaves the queue only once it is written, so that <see cref="WriteAll"/> misses none.</summary>
    private void WriteThoseDue(int patience)
    {
        while (
            waiting.TryPeek(out var oldest)
            && (
                Volatile.Read(ref bytes) > MostBytes
                || !oldest.IsHeld
                || unchecked(Environment.TickCount - oldest.HeldSince) >= patience
            )
        )
        {
            write(oldest);
            if (oldest.TakeHeldBytes() is > 0 and var size)
            {
                waiting.TryDequeue(out _);
                Interlocked.Add(ref bytes, -size);
            }
        }
    }

    private void Watch()
    {
        do
        {
            while (!waiting.IsEmpty)
            {
                Thread.Sleep(LookMilliseconds);
                WriteThoseDue(PatienceMilliseconds);
            }

            Interlocked.Exchange(ref isWatched, 0);
        } while (!waiting.IsEmpty && TryTakeOver());
    }
}
