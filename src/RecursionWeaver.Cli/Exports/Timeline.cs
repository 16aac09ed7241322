using RecursionWeaver.Analysis;

namespace RecursionWeaver.Cli.Exports;

/// <summary>
/// Gives events in tree order times that nest and never go back. Calls that overlapped are laid end to end,
/// and each event of an untimed call takes one microsecond.
/// </summary>
internal sealed class Timeline
{
    private double? lastActual;

    /// <summary>In microseconds.</summary>
    public double Now { get; private set; }

    public static double ActualTime(CallEvent next) =>
        next.Call.Method.ToNanoseconds(next.IsExit ? next.Call.EndTime : next.Call.StartTime) / 1000;

    public double Advance(CallEvent next)
    {
        if (!next.Call.IsTimed)
        {
            return Now += 1 + (next.IsExit ? 2 * next.Call.Skipped.Calls : 0);
        }

        var actual = ActualTime(next);
        Now += Math.Max(0, actual - (lastActual ?? actual));
        lastActual = actual;
        return Now;
    }
}
