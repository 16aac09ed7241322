using System.Runtime.CompilerServices;
using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis.Reading;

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

    /// <summary>Takes the time field of a record that begins or ends a call of this method.</summary>
    public void Advance(ulong field, TracedMethod? method) =>
        Advance((long)field, method is { IsTimed: true }, method is { IsAdaptive: true });

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(long field, bool isTimed, bool isAdaptive)
    {
        if (field == 0 && isAdaptive)
        {
            Now = Math.Max(Now, reading + ((++unread * pace) >> PaceFractionBits));
        }
        else if (isTimed || field != 0)
        {
            Read(isAdaptive ? field - 1 : field);
        }
    }

    private static long PaceIn(double nanosecondsPerTick) =>
        (long)((1 << PaceFractionBits) * FirstPaceNanoseconds / Math.Max(1, nanosecondsPerTick));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Read(long ticks)
    {
        if (unread >= FewestToLearnFrom && ticks * nanosecondsPerTick <= unread * SlowestPaceNanoseconds)
        {
            // The slower of two neighbours has often been interrupted, so the pace rises only by steps.
            pace = Math.Min((ticks << PaceFractionBits) / (unread + 1), pace + (pace / 4) + 1);
        }
        else if (unread is > 0 and < FewestToLearnFrom)
        {
            // Short runs between slow calls teach nothing, and are not the work that the pace was learned from.
            pace -= (pace - firstPace) / 4;
        }

        reading += ticks;
        (Now, unread) = (Math.Max(Now, reading), 0);
    }
}
