using System.Collections.Concurrent;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Storage;

/// <summary>
/// The steps of async calls whose outcome is still open, where only failures are kept. Most are dropped within
/// moments, so they wait in memory. Those that are left after a second are written, in case the call never ends.
/// </summary>
internal sealed class HeldChunks(Action<ChunkTicket> write)
{
    private const int PatienceMilliseconds = 1000;
    private const int LookMilliseconds = 50;

    private readonly ConcurrentQueue<ChunkTicket> waiting = new();
    private int isWatched;

    public void Add(ChunkTicket ticket)
    {
        waiting.Enqueue(ticket);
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

    private void Watch()
    {
        do
        {
            while (!waiting.IsEmpty)
            {
                Thread.Sleep(LookMilliseconds);
                while (
                    waiting.TryPeek(out var oldest)
                    && (!oldest.IsHeld || unchecked(Environment.TickCount - oldest.HeldSince) >= PatienceMilliseconds)
                )
                {
                    write(oldest);
                    waiting.TryDequeue(out _);
                }
            }

            Interlocked.Exchange(ref isWatched, 0);
        } while (!waiting.IsEmpty && TryTakeOver());
    }
}
