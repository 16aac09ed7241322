using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Replaying;

internal enum Course
{
    /// <summary>It was seen in too few rounds.</summary>
    Unknown,
    Same,

    /// <summary>A few values take turns.</summary>
    Repeats,
    Rises,
    Falls,

    /// <summary>No value came twice.</summary>
    Differs,
    Varies,
}

/// <summary>The values that one instruction gave at the same point of each round.</summary>
/// <param name="Values">In the order of the rounds.</param>
/// <param name="IsWhole">Whether it ran in every round.</param>
internal sealed record Series(List<Seen> Values, bool IsWhole)
{
    public static readonly Series None = new([], false);

    /// <summary>The number of values that take turns, or 0.</summary>
    public int Period { get; } =
        Enumerable
            .Range(1, Values.Count / 2)
            .FirstOrDefault(period => Values.Zip(Values.Skip(period)).All(pair => pair.First.Key == pair.Second.Key));

    public Course Course =>
        Values.Count < 2 ? Course.Unknown
        : Period > 0 ? (Period == 1 ? Course.Same : Course.Repeats)
        : Values.TrueForAll(value => value.Kind == SeenKind.Number) && Size is Course.Rises or Course.Falls ? Size
        : Values.DistinctBy(value => value.Key).Count() == Values.Count ? Course.Differs
        : Course.Varies;

    public bool Recurs => Course is Course.Same or Course.Repeats || (Course == Course.Varies && Values[0].HasIdentity);

    /// <summary>The course of a number, or of the length of a text or a collection.</summary>
    public Course Size =>
        Values.Count < 2 ? Course.Unknown
        : Changes.All(change => change == 0) ? Course.Same
        : Changes.All(change => change > 0) ? Course.Rises
        : Changes.All(change => change < 0) ? Course.Falls
        : Course.Varies;

    /// <summary>By how much it changes, if that is the same in each round.</summary>
    public double? Stride => Changes.Distinct().ToList() is [var only] ? only : null;

    public SeenKind? Kind =>
        Values.Count > 0 && Values.TrueForAll(one => one.Kind == Values[0].Kind) ? Values[0].Kind : null;

    private IEnumerable<double> Changes => Values.Zip(Values.Skip(1), (one, next) => next.Number - one.Number);

    public bool IsAlways(bool flag) => Course == Course.Same && Kind == SeenKind.Flag && Values[0].Number != 0 == flag;
}
