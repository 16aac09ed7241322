using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Recording;

/// <summary>
/// Decides when a thread reads the clock under <c>Timing="Adaptive"</c>. It does wherever control passes to or from a
/// method that has not proved quick. Calls between quick methods take the fast path, which is closed after a few
/// hundred records, and by the <see cref="Ticker"/> every millisecond. So the first record after a slow stretch has
/// the true time.
/// </summary>
internal sealed unsafe class Pacer(ThreadRecorder recorder)
{
    private const int BytesBetweenReadings = 2048;

    /// <summary>The distance varies by up to this much, so that readings do not fall in step with the program.</summary>
    private const int Jitter = 255;
    private const int RecordsToJudge = 4096;

    /// <summary>Where records are further apart than this, reading the clock costs little beside the work.</summary>
    private const double QuickNanoseconds = 200;

    private static readonly long QuickTicksToJudge = Clock.Ticks(RecordsToJudge * QuickNanoseconds);
    private static readonly long SlowTicks = Clock.Ticks(BytesBetweenReadings / 2 * QuickNanoseconds);

    /// <summary>Set while the ticker has this pacer in its list.</summary>
    public int IsWatched;

    private byte* nextReading;
    private long recordsAtReading;
    private bool wasSlow;
    private bool isSampling;

    /// <summary>Whether the thread has met an adaptive method.</summary>
    public bool IsInUse { get; private set; }

    /// <summary>The time field of a record. For an adaptive method, 0 means that the clock was not read.</summary>
    /// <param name="method">The method that begins or ends.</param>
    /// <param name="caller">That of the call below it on this thread, if any.</param>
    /// <param name="begins">Whether it begins.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Stamp(WovenMethod method, WovenMethod? caller, bool begins) =>
        method.IsQuick
        && method.IsTimed == method.IsAdaptive
        && caller is { IsQuick: true }
        && recorder.Writer.Position <= recorder.FastPathEnd
            ? 0
            : Read(method, ran: begins ? caller : method, runs: begins ? method : caller);

    /// <summary>Has the thread's next record read the clock.</summary>
    public void Interrupt() => recorder.FastPathEnd = null;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ulong Read(WovenMethod method, WovenMethod? ran, WovenMethod? runs)
    {
        IsInUse |= method.IsAdaptive;
        if (!IsInUse)
        {
            return recorder.Tick(method.IsTimed);
        }

        var ticks = recorder.Tick(isTimed: true);
        recorder.Allocations.Record();
        Judge(ran, (long)ticks);
        if (runs is { IsQuick: true } && TryPlanReading())
        {
            recorder.OpenFastPath((int)(nextReading - recorder.Writer.Position));
            Ticker.Watch(this);
        }
        else
        {
            Interrupt();
        }

        return method.IsAdaptive ? ticks + 1 : ticks;
    }

    /// <summary>
    /// Readings that fall due come in pairs. The time between the two is a sample of one method's own work, by which
    /// a reader shares out the time of the records that have none.
    /// </summary>
    /// <returns>False if the next record is to be the second of a pair.</returns>
    private bool TryPlanReading()
    {
        var position = recorder.Writer.Position;
        if ((nuint)(nextReading - position) <= BytesBetweenReadings + Jitter)
        {
            return true;
        }

        isSampling = !isSampling;
        nextReading = isSampling ? null : position + BytesBetweenReadings + (recorder.Time & Jitter);
        return !isSampling;
    }

    /// <summary>Charges the time since the last reading to the method that was running.</summary>
    private void Judge(WovenMethod? running, long ticks)
    {
        ref var calls = ref recorder.Calls;
        var records = (2 * calls.Begun) - calls.Count + calls.Resumed;
        var since = Math.Max(1, records - recordsAtReading);
        recordsAtReading = records;
        if (running is not { IsAdaptive: true })
        {
            return;
        }

        if (running.IsQuick)
        {
            // One slow stretch is as likely to be the system's doing. A short sample between two proves nothing.
            var isSlow = ticks > SlowTicks;
            if (isSlow && wasSlow)
            {
                running.IsQuick = false;
            }

            wasSlow = isSlow || (wasSlow && isSampling);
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
