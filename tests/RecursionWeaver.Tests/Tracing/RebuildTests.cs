namespace RecursionWeaver.Tests.Tracing;

public sealed class RebuildTests
{
    private const string Source =
        "[Recursive] public static T Same<T>(T value) => value; public static object Run(object value) => Same(value);";

    private static readonly Subject Snapshots = Subject.Traced(
        Source,
        Subject.Config("Capture='Snapshot' SnapshotDepth='4' SnapshotItems='5' SnapshotBytes='400'")
    );

    [Fact]
    public void Records_are_rebuilt_as_the_derived_types_that_they_were()
    {
        Shape shape = new Pair(new Circle(2.5, (1, "a")), new Pair(new Circle(1, default), null));

        Assert.Equal(shape, Recorded(shape).As<Shape>());
    }

    [Fact]
    public void A_class_keeps_its_private_fields_its_collections_and_its_cycles()
    {
        var first = new Town("Ely", DayOfWeek.Friday) { Visits = new([1, 2]), Roads = { ["A10"] = 17 } };
        first.Neighbours.Add(first);

        var rebuilt = Recorded(first).As<Town>();

        Assert.Equal(("Ely Friday", 2, 17), (rebuilt.ToString(), rebuilt.Visits.Peek(), rebuilt.Roads["A10"]));
        Assert.Same(rebuilt, Assert.Single(rebuilt.Neighbours));
    }

    [Fact]
    public void The_bound_that_cut_a_value_short_is_named()
    {
        var deep = Enumerable.Range(0, 6).Aggregate((Shape?)null, (inner, _) => new Pair(inner, null));
        var text = new string('x', 79);

        Assert.Contains("SnapshotDepth", Assert.Throws<InvalidCastException>(Recorded(deep).As<Shape>).Message);
        Assert.Contains(
            "after 5 of its 9 items, by SnapshotItems",
            Assert.Throws<InvalidCastException>(Recorded(new int[9]).As<int[]>).Message
        );
        Assert.Contains(
            "SnapshotBytes cut",
            Assert
                .Throws<InvalidCastException>(() =>
                    Recorded((text, text, text, text, text, text, text))
                        .As<(string, string, string, string, string, string, string)>()
                )
                .Message
        );
    }

    [Fact]
    public void A_trace_cannot_choose_a_type_that_was_not_asked_for()
    {
        Assert.Throws<InvalidCastException>(Recorded(new Circle(1, default)).As<Town>);
        Assert.Throws<InvalidCastException>(Recorded(new Circle(1, default)).As<object>);
    }

    private static TraceValue Recorded(object? value) => Snapshots.Trace("Run", value).Roots[0].Arguments[0].Value;

    private abstract record Shape;

    private sealed record Circle(double Radius, (int, string?) Tag) : Shape;

    private sealed record Pair(Shape? Left, Shape? Right) : Shape;

    private sealed class Town(string name, DayOfWeek market)
    {
        public List<Town> Neighbours { get; } = [];

        public Dictionary<string, int> Roads { get; } = [];

        public Stack<int> Visits { get; init; } = [];

        public override string ToString() => $"{name} {market}";
    }
}
