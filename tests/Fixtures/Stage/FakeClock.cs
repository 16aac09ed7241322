using System.Diagnostics;

namespace Stage;

/// <summary>
/// Time that passes only when the program sleeps, when a timer is run, and by a little at each reading. Calls of
/// .NET's clocks are redirected to <see cref="RuntimeTime"/> and <see cref="ProgramTime"/>, which use this.
/// </summary>
public static class FakeClock
{
    private const long ReadingNanoseconds = 20;

    private static readonly PriorityQueue<TaskCompletionSource, (long Due, long Order)> Timers = new();
    private static readonly Dictionary<Thread, long> Sleepers = [];
    private static long nanoseconds;
    private static long timersSet;

    /// <summary>Raised at each reading of the runtime's precise clock.</summary>
    public static event Action? Reading;

    public static TimeSpan Now => TimeSpan.FromTicks(Interlocked.Read(ref nanoseconds) / TimeSpan.NanosecondsPerTick);

    /// <summary>Moves on to the next timer, if it is due by then, and runs what awaits it.</summary>
    public static bool RunNextTimer(TimeSpan until)
    {
        TaskCompletionSource? timer;
        (long Due, long) key;
        lock (Timers)
        {
            if (!Timers.TryPeek(out timer, out key) || key.Due > until.Ticks)
            {
                return false;
            }

            Timers.Dequeue();
        }

        MoveTo(TimeSpan.FromTicks(key.Due));
        timer.TrySetResult();
        return true;
    }

    public static void DropTimers()
    {
        lock (Timers)
        {
            Timers.Clear();
        }
    }

    /// <summary>Waits until a thread of the runtime sleeps, so that it cannot miss the time that passes next.</summary>
    public static void AwaitSleeper() => AwaitSleepers(() => Sleepers.Keys.Any(thread => thread.IsAlive));

    internal static long ReadTimestamp()
    {
        Reading?.Invoke();
        return (long)(Interlocked.Add(ref nanoseconds, ReadingNanoseconds) * (Stopwatch.Frequency / 1e9));
    }

    internal static TaskCompletionSource SetTimer(TimeSpan delay)
    {
        var timer = new TaskCompletionSource();
        lock (Timers)
        {
            Timers.Enqueue(timer, ((Now + delay).Ticks, timersSet++));
        }

        return timer;
    }

    /// <summary>Each sleeper that is due has done its work when this returns.</summary>
    internal static void MoveTo(TimeSpan time)
    {
        lock (Sleepers)
        {
            Interlocked.Add(ref nanoseconds, Math.Max(0, (time - Now).Ticks) * TimeSpan.NanosecondsPerTick);
            Monitor.PulseAll(Sleepers);
        }

        AwaitSleepers(() => Sleepers.All(sleeper => sleeper.Value > time.Ticks || !sleeper.Key.IsAlive));
    }

    internal static void SleepUntil(TimeSpan time)
    {
        lock (Sleepers)
        {
            Sleepers[Thread.CurrentThread] = time.Ticks;
            while (Now < time)
            {
                Monitor.Wait(Sleepers);
            }
        }
    }

    private static void AwaitSleepers(Func<bool> condition) =>
        SpinWait.SpinUntil(() =>
        {
            lock (Sleepers)
            {
                return condition();
            }
        });
}
