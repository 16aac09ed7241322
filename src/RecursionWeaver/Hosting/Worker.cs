using System.Collections.Concurrent;

namespace RecursionWeaver.Hosting;

/// <summary>
/// Does jobs in order, on a thread that ends when there are none. It is not a pool thread, since those spin while
/// they wait, and slow down the thread that records.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "It holds no handle.")]
internal sealed class Worker
{
    /// <summary>Short, since a plug-in cannot unload while a thread runs in its copy of the runtime.</summary>
    private const int IdleMilliseconds = 50;

    private readonly ConcurrentQueue<Action> jobs = new();
    private readonly SemaphoreSlim posted = new(0);
    private int isRunning;
    private int unfinished;

    public int Unfinished => Volatile.Read(ref unfinished);

    /// <summary>Where no thread can be started, the job is done at once.</summary>
    public void Post(Action job)
    {
        Interlocked.Increment(ref unfinished);
        jobs.Enqueue(job);
        Waiting.For(static signal => signal.Release() >= 0, posted);
        if (TryTakeOver() && OwnThreads.TryStart(() => Run(IdleMilliseconds)) is null)
        {
            Run(idleMilliseconds: 0);
        }
    }

    private bool TryTakeOver() => Interlocked.Exchange(ref isRunning, 1) == 0;

    private void Run(int idleMilliseconds)
    {
        do
        {
            while (posted.Wait(idleMilliseconds) && jobs.TryDequeue(out var job))
            {
                job();
                Interlocked.Decrement(ref unfinished);
            }

            Interlocked.Exchange(ref isRunning, 0);
        } while (!jobs.IsEmpty && TryTakeOver());
    }
}
