using RecursionWeaver.Format;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Analysis.Calls;

/// <summary>A method within one reading of one trace, with what is needed to interpret its calls.</summary>
/// <param name="index">Dense from 0, so that analyses can keep their state in lists.</param>
/// <param name="description">Its definition.</param>
/// <param name="definitions">Those of its trace.</param>
/// <param name="nanosecondsPerTick">The unit of time in its trace.</param>
/// <param name="totals">Those that it shares with its overloads.</param>
internal sealed class TracedMethod(
    int index,
    MethodDescription description,
    Definitions definitions,
    double nanosecondsPerTick,
    CallTotals totals
)
{
    public static readonly MethodDescription Gap = Unknown("(missing calls)");

    /// <summary>Pinned, for the loop that reads most records.</summary>
    private readonly int[] stretch = GC.AllocateArray<int>(1, pinned: true);

    /// <summary>How long its own code has lately run between two records that both have a time, in fractions of a tick.</summary>
    public ref int Stretch => ref stretch[0];

    public int Index => index;

    public MethodDescription Description => description;

    public Definitions Definitions => definitions;

    public bool IsTimed { get; } = description.Has(MethodTraits.Timed);

    public bool IsAdaptive { get; } = description.Has(MethodTraits.Adaptive);

    public CallTotals Totals => totals;

    public bool HasSnapshots { get; } = description.Has(MethodTraits.Snapshots);

    public bool IsGap { get; } = description == Gap;

    /// <summary>Whether it is an async method or an iterator, whose calls overlap others.</summary>
    public bool RunsInSteps => description.Shape != MethodShape.Plain;

    public static MethodDescription Unknown(string name) =>
        new(name, name, null, 0, MethodShape.Plain, MethodTraits.None, []);

    public double ToNanoseconds(long ticks) => ticks * nanosecondsPerTick;

    public TimeSpan ToTime(long ticks) =>
        new(
            ToNanoseconds(ticks) / TimeSpan.NanosecondsPerTick is > 0 and var time
                ? (long)(time < 1e18 ? time : 1e18)
                : 0
        );

    public static bool IsNamed(string name, string pattern) =>
        Wildcards.Match(pattern, name) || Wildcards.Match($"*.{pattern}", name);

    public bool IsNamed(string pattern) => IsNamed(description.Name, pattern);
}
