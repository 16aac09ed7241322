namespace RecursionWeaver.Analysis.Growth;

/// <summary>
/// How the time that a call spends in its own code grows with its size. A pause, as for the compiler or the collector,
/// is in the whole time of every call above it, but in the own time of only one. So whole times are worked out from this.
/// </summary>
/// <param name="Floor">The nanoseconds that do not depend on the size, the recording's among them.</param>
/// <param name="Factor">The rest is this times a power of the size.</param>
/// <param name="Power">That power, as it was measured.</param>
internal sealed record OwnTime(double Floor, double Factor, double Power)
{
    private const int PointsInDoubling = 2;
    private const int FewestPoints = 3;

    /// <summary>A time says something of the growth only where it is this many times the floor.</summary>
    private const double ClearOfFloor = 2.5;

    /// <returns>Null where it does not clearly follow a whole power of the size.</returns>
    public static OwnTime? Of(IEnumerable<(double Size, double Time)> calls)
    {
        var points = (
            from call in calls
            where call.Size >= 1
            group call by (int)(Math.Log2(call.Size) * PointsInDoubling) into alike
            orderby alike.Key
            select (
                Size: Median(alike.Select(one => one.Size)),
                Time: Median(alike.Select(one => one.Time)),
                Count: alike.Count()
            )
        ).ToList();
        var floor = points.Select(point => point.Time).DefaultIfEmpty().Min();
        var clear = points
            .Skip(points.FindLastIndex(point => point.Time < ClearOfFloor * Math.Max(floor, 100)) + 1)
            .ToList();

        // Over a wider span, the compiler and the processor's caches change the pace.
        clear.RemoveAll(point => point.Size < clear[^1].Size / 64);
        if (clear.Count < FewestPoints || clear.Sum(point => point.Count) < 2 * FewestPoints)
        {
            return null;
        }

        var slopes = clear.SelectMany(
            (low, index) =>
                clear
                    .Skip(index + 1)
                    .Select(high => Math.Log((high.Time - floor) / (low.Time - floor)) / Math.Log(high.Size / low.Size))
        );
        var power = Median(slopes);
        return Math.Abs(power - Math.Round(power)) <= 0.4 && power is > 0.5 and < 3.5
            ? new(floor, Median(clear.Select(point => (point.Time - floor) / Math.Pow(point.Size, power))), power)
            : null;
    }

    /// <summary>The same without what hides the order: the floor, and the noise in the power.</summary>
    public OwnTime InTheLimit => new(0, 1, Math.Round(Power));

    /// <summary>A call's whole time is its calls, times the mean own time of the calls that are no larger.</summary>
    public Curve WholeTimes(List<CallSample> samples, Size size, Curve calls)
    {
        var sized = samples
            .Where(call => call.Weight > 0)
            .Select(call => (Size: Math.Max(0, size.Of(call) ?? 0), call.Weight))
            .ToList();
        double Mean(double largest)
        {
            var within = sized.FindAll(call => call.Size <= largest);
            return within.Sum(call => call.Weight * (Floor + (Factor * Math.Pow(call.Size, Power))))
                / within.Sum(call => call.Weight);
        }

        return new(
            [
                .. calls
                    .Points.Select(point => (point.Size, Cost: point.Cost * Mean(point.Size)))
                    .Where(point => point.Cost > 0),
            ]
        );
    }

    /// <summary>Where the size is the number of calls so far: the time of all of them together.</summary>
    public Curve Sums(double most) =>
        new(
            [
                .. Enumerable
                    .Range(0, 9)
                    .Select(step => most * Math.Pow(2, (step - 8) / 2.0))
                    .Select(calls => (calls, (Floor * calls) + (Factor * Math.Pow(calls, Power + 1) / (Power + 1)))),
            ]
        );

    private static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToList();
        return sorted[(sorted.Count - 1) / 2];
    }
}
