using System.Collections.Concurrent;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Recording;

/// <summary>A thread that interrupts each busy <see cref="Pacer"/> every millisecond, and ends when there is none.</summary>
internal static class Ticker
{
    private const int IdleTicks = 50;

    private static readonly ConcurrentQueue<Pacer> Watched = new();
    private static volatile bool isEnabled;
    private static int isRunning;

    /// <summary>False where there can be no other thread. Every call is then timed.</summary>
    public static bool TryEnable() => isEnabled = isEnabled || TryStart();

    public static void Watch(Pacer pacer)
    {
        if (isEnabled && pacer.IsWatched == 0 && Interlocked.Exchange(ref pacer.IsWatched, 1) == 0)
        {
            Watched.Enqueue(pacer);
            TryStart();
        }
    }

    private static bool TryStart()
    {
        var isStarted = Interlocked.Exchange(ref isRunning, 1) == 1 || OwnThreads.TryStart(Run) is not null;
        if (!isStarted)
        {
            Interlocked.Exchange(ref isRunning, 0);
        }

        return isStarted;
    }

    private static void Run()
    {
        do
        {
            for (var idle = 0; idle < IdleTicks; idle = Watched.IsEmpty ? idle + 1 : 0)
            {
                Thread.Sleep(1);
                for (var left = Watched.Count; left > 0 && Watched.TryDequeue(out var pacer); left--)
                {
                    // The flag is cleared first, so that a pacer which opens its fast path now asks again.
                    Interlocked.Exchange(ref pacer.IsWatched, 0);
                    pacer.Interrupt();
                }
            }

            Interlocked.Exchange(ref isRunning, 0);
        } while (!Watched.IsEmpty && Interlocked.Exchange(ref isRunning, 1) == 0);
    }
}
