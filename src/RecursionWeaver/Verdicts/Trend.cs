using RecursionWeaver.Decoding;

namespace RecursionWeaver.Verdicts;

/// <summary>How one number moves over the calls of one method.</summary>
internal sealed class Trend
{
    private const int CallsStudied = 48;
    private const int LeastPoints = 3;

    private Trend(List<(int Index, double Value)> points)
    {
        Points = points;
        var recent = points.Skip(Math.Max(0, points.Count - CallsStudied)).Select(point => point.Value).ToList();
        var steps = recent.Zip(recent.Skip(1), (from, to) => to - from).Where(step => step != 0).ToList();
        IsFixed = steps.Count == 0;
        var isSteady =
            !IsFixed
            && 4 * steps.Count >= recent.Count - 1
            && (steps.TrueForAll(step => step > 0) || steps.TrueForAll(step => step < 0))
            && KeepsGoing(points, steps[0]);
        Direction = isSteady ? (steps[0] > 0 ? 1 : -1) : 0;
        Step =
            isSteady && steps.Count == recent.Count - 1 && steps.TrueForAll(step => step == steps[0]) ? steps[0] : null;
        IsFading =
            isSteady
            && Math.Abs(steps[steps.Count - 1]) < Math.Abs(steps[0]) / 1000
            && Math.Abs(steps[steps.Count - 1]) < 1;
    }

    /// <summary>The places on the path at which it is known, with its values.</summary>
    public List<(int Index, double Value)> Points { get; }

    public double First => Points[0].Value;

    public double Last => Points[Points.Count - 1].Value;

    /// <summary>1 where it ends by rising steadily, -1 where by falling steadily, otherwise 0.</summary>
    public int Direction { get; }

    public bool IsFixed { get; }

    /// <summary>Whether its steps dwindle, so that it may never get anywhere.</summary>
    public bool IsFading { get; }

    /// <summary>How much it changes with each call, if that is always the same.</summary>
    public double? Step { get; }

    public string Range => $"from {Evaluation.Text(First)} to {Evaluation.Text(Last)}";

    /// <summary>Reads the first calls, the last ones, and some of those between.</summary>
    public static Trend? Of(Runaway runaway, List<int> calls, Func<PathCall, double?> measure)
    {
        var points = calls
            .Where(
                (index, place) =>
                    place < CallsStudied
                    || place % (1 + calls.Count / CallsStudied) == 0
                    || place >= calls.Count - CallsStudied
                    || runaway.Path[index].State is not null
            )
            .Select(index => (Index: index, Value: measure(runaway.Path[index])))
            .Where(point => point.Value is not null)
            .Select(point => (point.Index, point.Value!.Value))
            .ToList();
        return points.Count >= Math.Min(LeastPoints, Math.Max(2, calls.Count)) ? new Trend(points) : null;
    }

    /// <summary>A walk to and fro across a grid looks steady from close by.</summary>
    private static bool KeepsGoing(List<(int Index, double Value)> points, double step)
    {
        var later = points.FindAll(point => 2 * point.Index >= points[points.Count - 1].Index);
        return later.Zip(later.Skip(1), (from, to) => (to.Value - from.Value) * step).All(move => !(move < 0));
    }
}
