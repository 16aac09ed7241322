using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>How one number moves over the calls of one method.</summary>
internal sealed class Trend
{
    private const int CallsStudied = 48;
    private const int LeastPoints = 4;

    private Trend(List<(int Round, int Index, double Value)> points)
    {
        Points = points;
        var late = points.FindAll(point => 2 * point.Round >= points[points.Count - 1].Round);
        var moves = late.Zip(late.Skip(1), (from, to) => (By: to.Value - from.Value, Rounds: to.Round - from.Round))
            .ToList();
        var steps = moves.FindAll(move => move.By != 0).ConvertAll(move => move.By / move.Rounds);
        IsFixed = steps.Count == 0;
        IsMonotonic = !IsFixed && (steps.TrueForAll(step => step > 0) || steps.TrueForAll(step => step < 0));

        // A number that is topped up now and then makes less way between its samples than within them.
        double PaceOf(bool isNear) =>
            moves.FindAll(move => (move.Rounds == 1) == isNear) is [_, ..] some
                ? Math.Abs(some.Sum(move => move.By)) / some.Sum(move => move.Rounds)
                : double.NaN;
        var isToppedUp = PaceOf(isNear: false) < PaceOf(isNear: true) / 4;

        // Steps that dwindle may never get anywhere, and one that is rare may be a flag that flips.
        var isSlowing =
            steps.Count >= LeastPoints && steps.Zip(steps.Skip(1), (one, next) => next / one).All(ratio => ratio < 1);
        var isSteady =
            IsMonotonic
            && !isSlowing
            && !isToppedUp
            && steps.Count >= Math.Max(2, moves.Count / 8)
            && Math.Abs(steps[steps.Count - 1]) >= Math.Min(0.01, Math.Abs(steps[0]) / 2);
        Direction = isSteady ? Math.Sign(steps[0]) : 0;
        Stride = isSteady && steps.Count == moves.Count && steps.TrueForAll(step => step == steps[0]) ? steps[0] : null;
        Pace = moves.Sum(move => move.By) / Math.Max(1, moves.Sum(move => move.Rounds));
    }

    /// <summary>Its values, each with the number of its call among the method's, and that call's index on the path.</summary>
    public List<(int Round, int Index, double Value)> Points { get; }

    public double First => Points[0].Value;

    public bool IsFromStart => Points[0].Round < CallsStudied;

    public double Last => Points[Points.Count - 1].Value;

    /// <summary>1 where it ends by rising steadily, -1 where by falling steadily, otherwise 0.</summary>
    public int Direction { get; }

    public bool IsFixed { get; }

    public bool IsMonotonic { get; }

    /// <summary>How much it changes with each call, if that is always the same.</summary>
    public double? Stride { get; }

    /// <summary>How much it changes with each call, on average.</summary>
    public double Pace { get; }

    /// <summary>Reads the first calls, the last ones, those that were sampled, and some of the others.</summary>
    public static Trend? Of(Runaway runaway, MethodDescription method, Func<PathCall, double?> measure)
    {
        var (calls, points) = (runaway.CallsOf(method), new List<(int, int, double)>());
        for (var round = 0; round < calls.Count; round++)
        {
            var call = runaway.Path[calls[round]];
            var isChosen =
                round < CallsStudied
                || round >= calls.Count - CallsStudied
                || round % (1 + (calls.Count / CallsStudied)) == 0
                || call.IsSampled;
            if (isChosen && call.HasValues && measure(call) is { } value)
            {
                points.Add((round, calls[round], value));
            }
        }

        return points.Count >= LeastPoints ? new Trend(points) : null;
    }
}
