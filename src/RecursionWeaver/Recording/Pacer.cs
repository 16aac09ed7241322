using RecursionWeaver.Counting;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Recording;

/// <summary>
/// Decides when a thread reads the clock under <c>Timing="Adaptive"</c>. Every call of a method does, until the method
/// has proved quick. From then on its calls take the fast path, which is closed after a few hundred records, and by
/// the <see cref="Ticker"/> every millisecond. So the first record after a slow stretch has the true time.
/// </summary>
internal sealed unsafe class Pacer(ThreadRecorder recorder)
{
    private const int BytesBetweenReadings = 2048;
    private const int RecordsToJudge = 4096;

    /// <summary>Where records are further apart than this, reading the clock costs little beside the work.</summary>
    private const double QuickNanoseconds = 200;

    private static readonly long QuickTicksToJudge = Clock.Ticks(RecordsToJudge * QuickNanoseconds);
    private static readonly long SlowTicks = Clock.Ticks(BytesBetweenReadings / 2 * QuickNanoseconds);

    /// <summary>Set while the ticker has this pacer in its list.</summary>
    public int IsWatched;

    private long recordsAtReading;
    private bool wasSlow;

    /// <summary>Whether the thread has met an adaptive method.</summary>
    public bool IsInUse { get; private set; }

    /// <summary>The time field of a record. For an adaptive method, 0 means that the clock was not read.</summary>
    /// <param name="method">The method that begins or ends.</param>
    /// <param name="isOutermost">Whether no other call is open on the thread.</param>
    public ulong Stamp(WovenMethod method, bool isOutermost)
    {
        IsInUse |= method.IsAdaptive;
        if (!IsInUse)
        {
            return recorder.Tick(method.IsTimed);
        }

        if (
            method.IsQuick
            && method.IsTimed == method.IsAdaptive
            && !isOutermost
            && recorder.Writer.Position <= recorder.FastPathEnd
        )
        {
            return 0;
        }

        var ticks = recorder.Tick(isTimed: true);
        Judge((long)ticks);
        recorder.OpenFastPath(BytesBetweenReadings);
        Ticker.Watch(this);
        return method.IsAdaptive ? ticks + 1 : ticks;
    }

    /// <summary>Has the thread's next record read the clock.</summary>
    public void Interrupt() => recorder.FastPathEnd = null;

    /// <summary>Charges the time since the last reading to the method that is running.</summary>
    private void Judge(long ticks)
    {
        ref var calls = ref recorder.Calls;
        var records = (2 * calls.Begun) - calls.Count + calls.Resumed;
        var since = Math.Max(1, records - recordsAtReading);
        recordsAtReading = records;
        if (calls.IsEmpty || calls.Innermost.Method is not { IsAdaptive: true } running)
        {
            return;
        }

        if (running.IsQuick)
        {
            // One slow stretch is as likely to be the system's doing.
            var isSlow = ticks > SlowTicks;
            if (isSlow && wasSlow)
            {
                running.IsQuick = false;
            }

            wasSlow = isSlow;
            return;
        }

        ref var trial = ref running.Trial;
        trial = (trial.Records + since, trial.Ticks + ticks);
        if (trial.Records >= RecordsToJudge)
        {
            running.IsQuick = trial.Ticks * RecordsToJudge <= QuickTicksToJudge * trial.Records && Ticker.TryEnable();
            trial = default;
        }
    }
}
