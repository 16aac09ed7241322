using System.Runtime.CompilerServices;
using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>When the writer read the clock for a method's records.</summary>
internal enum ClockUse : byte
{
    None,
    Always,
    Adaptive,
}

/// <summary>
/// The time on one thread. Where the writer did not read the clock, records are taken to follow each other at the
/// pace of the last such run, and the next reading corrects the sum.
/// </summary>
internal struct ThreadClock(double nanosecondsPerTick)
{
    private const double FirstPaceNanoseconds = 10;
    private const double SlowestPaceNanoseconds = 200;
    private const int FewestToLearnFrom = 32;
    private const int PaceFractionBits = 16;

    private long reading;
    private int unread;
    private readonly long firstPace = PaceIn(nanosecondsPerTick);
    private long pace = PaceIn(nanosecondsPerTick);

    public long Now { get; private set; }

    /// <summary>How many records have had an estimated time since the last reading.</summary>
    public readonly int Unread => unread;

    public readonly bool IsEstimate => unread > 0;

    public void Set(long time) => (reading, Now, unread) = (time, time, 0);

    /// <summary>Goes on in another chunk, whose header has the last reading.</summary>
    public void Continue(long time)
    {
        if (time != reading)
        {
            Set(time);
        }
    }

    public static ClockUse UseOf(TracedMethod? method) =>
        method is { IsAdaptive: true } ? ClockUse.Adaptive
        : method is { IsTimed: true } ? ClockUse.Always
        : ClockUse.None;

    /// <summary>Takes the time field of a record that begins or ends a call of this method.</summary>
    public void Advance(ulong field, TracedMethod? method) => Advance((long)field, UseOf(method));

    /// <returns>The new time.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Advance(long field, ClockUse use)
    {
        long time;
        if (use == ClockUse.Adaptive && field == 0)
        {
            time = reading + ((++unread * pace) >> PaceFractionBits);
        }
        else if (use == ClockUse.None && field == 0)
        {
            return Now;
        }
        else
        {
            var ticks = use == ClockUse.Adaptive ? field - 1 : field;
            if (unread != 0)
            {
                Learn(ticks);
            }

            time = reading += ticks;
        }

        // Most records have the time of the one before, at random. A test that told those apart would be mispredicted.
        return time < Now ? Now : Now = time;
    }

    private static long PaceIn(double nanosecondsPerTick) =>
        (long)((1 << PaceFractionBits) * FirstPaceNanoseconds / Math.Max(1, nanosecondsPerTick));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Learn(long ticks)
    {
        if (unread >= FewestToLearnFrom && ticks * nanosecondsPerTick <= unread * SlowestPaceNanoseconds)
        {
            // The slower of two neighbours has often been interrupted, so the pace rises only by steps.
            pace = Math.Min((ticks << PaceFractionBits) / (unread + 1), pace + (pace / 4) + 1);
        }
        else if (unread < FewestToLearnFrom)
        {
            // Short runs between slow calls teach nothing, and are not the work that the pace was learned from.
            pace -= (pace - firstPace) / 4;
        }

        unread = 0;
    }
}
