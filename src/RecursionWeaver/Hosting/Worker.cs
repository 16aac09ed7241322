using System.Collections.Concurrent;

namespace RecursionWeaver.Hosting;

/// <summary>
/// Does jobs in order, on a thread that ends when there are none. It never spins as it waits, as a pool thread or a
/// semaphore would: that costs more processor time than the jobs do.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "It holds no handle.")]
internal sealed class Worker
{
    /// <summary>Short, since a plug-in cannot unload while a thread runs in its copy of the runtime.</summary>
    private const int IdleMilliseconds = 50;

    private readonly ConcurrentQueue<Action> jobs = new();
    private readonly ManualResetEventSlim posted = new(false, spinCount: 0);
    private int isRunning;
    private int unfinished;

    public int Unfinished => Volatile.Read(ref unfinished);

    /// <summary>Where no thread can be started, the job is done at once.</summary>
    public void Post(Action job)
    {
        Interlocked.Increment(ref unfinished);
        jobs.Enqueue(job);
        Waiting.For(Signal, posted);
        if (TryTakeOver() && OwnThreads.TryStart(() => Run(IdleMilliseconds)) is null)
        {
            Run(idleMilliseconds: 0);
        }
    }

    private static bool Signal(ManualResetEventSlim signal)
    {
        signal.Set();
        return true;
    }

    private bool TryTakeOver() => Interlocked.Exchange(ref isRunning, 1) == 0;

    private void Run(int idleMilliseconds)
    {
        do
        {
            while (posted.Wait(idleMilliseconds))
            {
                posted.Reset();
                while (jobs.TryDequeue(out var job))
                {
                    job();
                    Interlocked.Decrement(ref unfinished);
                }
            }

            Interlocked.Exchange(ref isRunning, 0);
        } while (!jobs.IsEmpty && TryTakeOver());
    }
}
