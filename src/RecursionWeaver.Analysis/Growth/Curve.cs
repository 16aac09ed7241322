namespace RecursionWeaver.Analysis.Growth;

/// <summary>How a cost grows with a size, the slowest growth first.</summary>
internal enum Order
{
    Unknown,
    Constant,
    Logarithmic,
    Linear,
    NLogN,
    Quadratic,
    Cubic,
    Exponential,
}

/// <summary>One cost against one size.</summary>
internal sealed class Curve
{
    private const int PointsInDoubling = 4;
    private const int FinestBelow = 64;

    /// <summary>The greatest size must be this many times the least. With less, one order looks like the next.</summary>
    private const double LeastSpan = 4;

    private readonly List<(double Size, double Cost)> points;

    public Curve(List<(double, double)> points) => this.points = points;

    public IReadOnlyList<(double Size, double Cost)> Points => points;

    public double Largest => points[^1].Size;

    /// <summary>The growth is judged over this span of the largest sizes, where small terms matter least.</summary>
    private double JudgedSpan => Math.Max(8, Math.Cbrt(Largest));

    public double Smallest => points[0].Size;

    public bool SpansEnough => points.Count >= 3 && Largest >= LeastSpan * Smallest;

    /// <summary>By how much the cost is multiplied where the size doubles, among the largest sizes.</summary>
    public double Ratio => Math.Pow(2, Exponent);

    /// <summary>By how much the cost is multiplied where the size rises by one, among the largest sizes.</summary>
    public double StepRatio => Math.Pow(At(Largest) / At(Largest / 2), 2 / Largest);

    /// <summary>The slope of the cost over the size, both on logarithmic scales.</summary>
    public double Exponent => Slope(Largest / JudgedSpan, Largest, Math.Log, Math.Log);

    /// <summary>
    /// For each size, the cost of the calls that did all their work. Others of that size, such as those that a memo
    /// answered, say nothing of the growth.
    /// </summary>
    /// <param name="samples">The calls.</param>
    /// <param name="size">Their size.</param>
    /// <param name="cost">Their cost, or 0 where that is too small to be trusted.</param>
    public static Curve Of(List<CallSample> samples, Size size, Func<CallSample, double> cost)
    {
        var points = new List<(double Size, double Cost)>();
        var sized = samples.Select(call => (Size: size.Of(call) ?? 0, Call: call)).Where(one => one.Size >= 1).ToList();
        foreach (var alike in sized.GroupBy(one => ClassOf(one.Size)).OrderBy(group => group.Key))
        {
            var most = alike.Max(one => one.Call.Below.Calls);
            var full = alike
                .Where(one => 4 * one.Call.Below.Calls >= 3 * most)
                .OrderBy(one => cost(one.Call) / one.Size)
                .ToList();
            var (at, typical) = full[(full.Count - 1) / 2];
            if (cost(typical) > 0 && (points.Count == 0 || 2 * cost(typical) >= points[^1].Cost))
            {
                points.Add((at, cost(typical)));
            }
        }

        return new(points);
    }

    /// <summary>An exponential cost changes much with each step, so small sizes each have a point of their own.</summary>
    private static int ClassOf(double size) =>
        size < FinestBelow ? (int)size : FinestBelow + (int)(Math.Log2(size / FinestBelow) * PointsInDoubling);

    public Order Judge()
    {
        if (points.Count < 3)
        {
            return Order.Unknown;
        }

        if (IsExponential())
        {
            return Order.Exponential;
        }

        if (!SpansEnough)
        {
            return Order.Unknown;
        }

        var exponent = Exponent;
        return exponent switch
        {
            < 0.55 when At(Largest) <= 1.25 * At(Math.Max(Smallest, 2)) => Order.Constant,
            < 0.55 when Largest >= 1024 && At(Largest) <= 6 * Math.Log2(Largest) => Order.Logarithmic,
            < 0.55
                when Largest >= 32
                    && Slope(Math.Sqrt(Largest), Largest, Math.Log, cost => cost)
                        <= 2.5 * Slope(Smallest, Math.Sqrt(Largest) * 2, Math.Log, cost => cost) => Order.Logarithmic,
            >= 0.75 and < 1.4 => exponent > 1.04 && HasLogFactor() ? Order.NLogN
            : exponent < 1.25 ? Order.Linear
            : Order.Unknown,
            _ when !RisesThroughout() => Order.Unknown,
            >= 1.65 and < 2.4 => Order.Quadratic,
            >= 2.55 and < 3.45 => Order.Cubic,
            _ => Order.Unknown,
        };
    }

    /// <summary>The least-squares slope over the points from one size to another, with the one before if that makes three.</summary>
    private double Slope(double from, double to, Func<double, double> x, Func<double, double> y)
    {
        var upTo = points.FindAll(point => point.Size <= to * 1.001);
        var chosen = upTo.TakeLast(Math.Max(3, upTo.Count(point => point.Size >= from)))
            .Select(point => (X: x(point.Size), Y: y(point.Cost)))
            .ToList();
        if (chosen.Count < 2)
        {
            return double.NaN;
        }

        var (meanX, meanY) = (chosen.Average(one => one.X), chosen.Average(one => one.Y));
        return chosen.Sum(one => (one.X - meanX) * (one.Y - meanY))
            / chosen.Sum(one => (one.X - meanX) * (one.X - meanX));
    }

    /// <summary>Between points, the cost is taken to follow a power of the size.</summary>
    public double At(double size)
    {
        var above = Math.Max(
            1,
            points.FindIndex(point => point.Size >= size) is >= 0 and var index ? index : points.Count - 1
        );
        var (low, high) = (points[above - 1], points[above]);
        return low.Cost
            * Math.Pow(
                high.Cost / low.Cost,
                Math.Log(Math.Max(size, Smallest) / low.Size) / Math.Log(high.Size / low.Size)
            );
    }

    /// <summary>Each further step multiplies the cost about as much as the one before, where for a power that fades.</summary>
    private bool IsExponential()
    {
        // So slow a rise cannot be told from a power of a size that starts above zero.
        if (Largest < 5 || Smallest > Largest / 3 || StepRatio < 1.2)
        {
            return false;
        }

        var (early, late) = (
            Math.Log(At(Largest * 2 / 3) / At(Largest / 3)),
            Math.Log(At(Largest) / At(Largest * 2 / 3))
        );
        return At(Largest) >= 400 && late >= Math.Log(4.5) && late >= 0.72 * early && early >= 0.25 * late;
    }

    /// <summary>One large step, as where a table is made once, is no growth.</summary>
    private bool RisesThroughout()
    {
        var middle = Math.Sqrt(Largest * Math.Max(Smallest, Largest / JudgedSpan));
        return Slope(middle, Largest, Math.Log, Math.Log) >= 1.4
            && Slope(Largest / JudgedSpan, middle, Math.Log, Math.Log) >= 1.2;
    }

    /// <summary>Whether the cost for each unit of size rises by about as much with every doubling.</summary>
    private bool HasLogFactor()
    {
        var (middle, least) = (Math.Sqrt(Largest * Math.Max(Smallest, 2)), Math.Max(Smallest, 2));
        double Each(double size) => At(size) / size;

        // A table that doubles its room now and then makes it go up and down.
        var upper = points.FindAll(point => point.Size >= middle);
        var isSteady = upper
            .Zip(upper.Skip(1), (low, high) => high.Cost / high.Size >= 0.85 * low.Cost / low.Size)
            .All(rises => rises);
        return isSteady
            && Largest >= 16 * least
            && Each(Largest) >= 1.15 * Each(middle)
            && Each(Largest) - Each(middle) >= 0.4 * (Each(middle) - Each(least));
    }
}
