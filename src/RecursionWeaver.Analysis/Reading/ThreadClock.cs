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
/// The time on one thread. Where the writer did not read the clock, a record is taken to follow the one before by
/// the <see cref="TracedMethod.Stretch"/> of the method that ran between them, less what the clock adds to that. The
/// next reading corrects the sum.
/// </summary>
internal struct ThreadClock(double nanosecondsPerTick)
{
    private const double FirstPaceNanoseconds = 10;
    private const double LongestSampleNanoseconds = 2000;
    private const double SlowestPaceNanoseconds = 200;
    private const int FewestToLearnFrom = 32;
    private const int SamplesAveraged = 128;
    private const int FractionBits = 16;
    private const long Unknown = long.MaxValue / 2;

    private readonly long longestSample = Fraction(LongestSampleNanoseconds, nanosecondsPerTick);
    private long reading;
    private int unread;

    /// <summary>The estimated time since the last reading. Like the next two, it is in fractions of a tick.</summary>
    private long estimated;

    /// <summary>By how much a stretch between two readings is longer than the same without them.</summary>
    private long overhead = Unknown;

    /// <summary>By how much each record of the last run was taken to be too quick.</summary>
    private long shortfall;

    public long Now { get; private set; }

    /// <summary>How many records have had an estimated time since the last reading.</summary>
    public readonly int Unread => unread;

    public readonly bool IsEstimate => unread > 0;

    public void Set(long time) => (reading, Now, unread, estimated) = (time, time, 0, 0);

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

    /// <param name="field">The time field of a record.</param>
    /// <param name="use">That of the method which begins or ends with it.</param>
    /// <param name="stretch">That of the method which ran up to it.</param>
    /// <returns>The new time.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Advance(long field, ClockUse use, ref int stretch)
    {
        long time;
        if (use == ClockUse.Adaptive && field == 0)
        {
            var step = stretch - overhead;
            unread++;
            time = reading + ((estimated += step & ~(step >> 63)) >> FractionBits);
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
                Learn(ticks, stretch);
            }
            else if (use == ClockUse.Adaptive)
            {
                var sample = (int)Math.Min((ulong)ticks << FractionBits, (ulong)longestSample);
                stretch += (sample - stretch) / SamplesAveraged;
            }

            time = reading += ticks;
        }

        // Most records have the time of the one before, at random. A test that told those apart would be mispredicted.
        return time < Now ? Now : Now = time;
    }

    private static long Fraction(double nanoseconds, double nanosecondsPerTick) =>
        (long)((1 << FractionBits) * nanoseconds / Math.Max(1, nanosecondsPerTick));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Learn(long ticks, int stretch)
    {
        var missing =
            ((ticks << FractionBits) - estimated - Math.Max(0, stretch - overhead))
            / Math.Max(unread + 1, FewestToLearnFrom);
        if (overhead == Unknown)
        {
            overhead = stretch - (long)((1 << FractionBits) * FirstPaceNanoseconds / Math.Max(1, nanosecondsPerTick));
        }
        else if (missing < 0)
        {
            (overhead, shortfall) = (overhead - missing, 0);
        }
        else if (ticks * nanosecondsPerTick <= Math.Max(unread, FewestToLearnFrom) * SlowestPaceNanoseconds)
        {
            // The slower of two runs has often been interrupted, so only what both agree on counts.
            var agreed = Math.Min(missing, shortfall);
            (overhead, shortfall) = (overhead - agreed, missing - agreed);
        }

        (unread, estimated) = (0, 0);
    }
}
