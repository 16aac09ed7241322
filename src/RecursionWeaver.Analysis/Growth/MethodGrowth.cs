using System.Globalization;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>What a cost is counted in. Where several grow alike, the earlier is named, since it is the surer.</summary>
internal enum Measure
{
    Calls,
    Items,
    Bytes,
    Time,
}

/// <summary>How the cost of a method's calls grows with their size.</summary>
/// <param name="Samples">Its calls.</param>
/// <param name="Order">That of the measure which grows the fastest.</param>
/// <param name="Size">Null where no size was found.</param>
/// <param name="Measure">What grows.</param>
/// <param name="Curve">How it does.</param>
internal sealed record MethodGrowth(MethodSamples Samples, Order Order, Size? Size, Measure Measure, Curve? Curve)
{
    /// <summary>Bytes are recorded in steps, so a call with fewer says little.</summary>
    private const long FewestBytes = 16 * 1024;

    /// <summary>Over fewer calls, noise can look like a rise.</summary>
    private const int FewestForProgress = 100;

    private const double LeastSlowExponent = 1.45;

    public TracedMethod Method => Samples.Method;

    public bool IsSlow => Order > Order.NLogN;

    public string OrderWord => Order == Order.NLogN ? "n-log-n" : Order.ToString().ToLowerInvariant();

    public string MeasureWord => Measure.ToString().ToLowerInvariant();

    /// <summary>One sentence, safe to print.</summary>
    public string Text =>
        SafeText.Escape(
            (Order, Size, Curve) switch
            {
                (Order.Unknown, { } size, { SpansEnough: true } curve) =>
                    $"The growth of {Name} is unknown: {Doubling(size, curve)}, which fits no usual order.",
                (Order.Unknown, { } size, { }) =>
                    $"The growth of {Name} is unknown: its size ({size.Spelled}) spans too little. Run it on a larger input.",
                (_, null, _) or (_, _, null) =>
                    $"The growth of {Name} is unknown: no size was found that shrinks from call to call.",
                (Order.Constant, { } size, _) =>
                    $"{Name} is constant in {MeasureWord}, whatever its size ({size.Spelled}).",
                (Order.Exponential, { } size, { } curve) =>
                    $"{Name} is exponential in {MeasureWord}: a size that is larger by one ({size.Spelled}) takes {Times(curve.StepRatio)}.",
                (_, { } size, { } curve) =>
                    $"{Name} is {OrderWord.Replace('-', ' ')} in {MeasureWord}: {Doubling(size, curve)}.",
            }
        ) + FixedCost;

    /// <summary>One run cannot show whether what every call costs alike depends on the whole input.</summary>
    private string FixedCost =>
        Order == Order.Linear && Samples.OwnTime(share: 0.1) >= 20_000
            ? $" But a call takes about {SafeText.Number((long)(Samples.OwnTime(share: 0.5) / 1000))} µs in its own code, whatever its size. If it searches the whole input there, the run is quadratic."
            : "";

    /// <summary>An order of time is that of a fit in the limit. The times that were seen must show it too.</summary>
    private bool IsBorneOut => Measure != Measure.Time || !IsSlow || Curve!.Exponent >= LeastSlowExponent;

    private string Name => $"`{Method.Description.ShortName}`";

    /// <summary>Of overloads, the one with the largest call stands for their name.</summary>
    public static Dictionary<string, MethodGrowth> ByName(EventReader events)
    {
        using var reader = events;
        var sampler = new GrowthSampler(reader, mostExamined: 20_000_000);
        reader.SkipFor(sampler);
        foreach (var next in Trees.InTreeOrder(reader.Events()))
        {
            sampler.Add(next);
        }

        return sampler
            .Methods.Select(Of)
            .OrderByDescending(growth => (growth.Order != Order.Unknown, growth.Samples.Largest.Below.Calls))
            .DistinctBy(growth => growth.Method.Description.Name)
            .ToDictionary(growth => growth.Method.Description.Name);
    }

    public static MethodGrowth Of(MethodSamples method) =>
        BySize(method) is var found && found.IsSlow ? found
        : ByProgress(method) is { IsBorneOut: true } late ? late
        : found;

    /// <summary>Where each call goes over all that the earlier ones have gathered, a late call is slow whatever its size.</summary>
    private static MethodGrowth? ByProgress(MethodSamples method)
    {
        var calls = method.OwnTimesByProgress.Select(call => call.CallsBefore).DefaultIfEmpty().Max();
        return
            !method.Method.HasSnapshots
            && calls >= FewestForProgress
            && OwnTime.Of(method.OwnTimesByProgress) is { } own
            && own.InTheLimit.Sums(calls).Judge() is > Order.NLogN and var order
            ? new(method, order, new("the calls made so far", _ => null), Measure.Time, own.Sums(calls))
            : null;
    }

    private static MethodGrowth BySize(MethodSamples method)
    {
        var samples = method.ToList();
        var tried = Size.Candidates(samples, method.Method.Description)
            .Select(size => (Size: size, Calls: Curve.Of(samples, size, call => call.Below.Calls)))
            .Select(one => new MethodGrowth(method, one.Calls.Judge(), one.Size, Measure.Calls, one.Calls))
            .ToList();
        var decided = tried.FindAll(growth => growth.Order != Order.Unknown);

        // A sort by bits is exponential in the bits that are left, and as quick as it can be in the items.
        var ofData = decided is [{ Order: Order.Exponential }, ..]
            ? decided.Find(growth => growth is { IsSlow: false, Order: > Order.Logarithmic, Size.CountsData: true })
            : null;
        if ((ofData ?? decided.FirstOrDefault()) is not { Size: { } size, Curve: { } calls } byCalls)
        {
            return tried.Where(growth => growth.Curve!.Points.Count > 1).MaxBy(growth => growth.Curve!.Points.Count)
                ?? new(method, Order.Unknown, null, Measure.Calls, null);
        }

        MethodGrowth In(Measure measure, Curve curve) => new(method, curve.Judge(), size, measure, curve);

        List<MethodGrowth> all = [byCalls, In(Measure.Items, Curve.Of(samples, size, call => call.Below.Items))];

        // To take a snapshot costs more time and memory the larger the input is.
        if (!method.Method.HasSnapshots)
        {
            all.Add(In(Measure.Bytes, Curve.Of(samples, size, call => call.Bytes >= FewestBytes ? call.Bytes : 0)));
            if (
                OwnTime.Of(
                    samples
                        .Where(call => call.OwnNanoseconds is not null)
                        .Select(call => (size.Of(call) ?? 0, call.OwnNanoseconds!.Value))
                ) is
                { } own
            )
            {
                all.Add(
                    In(Measure.Time, own.InTheLimit.WholeTimes(samples, size, calls)) with
                    {
                        Curve = own.WholeTimes(samples, size, calls),
                    }
                );
            }
        }

        return all.Where(growth => growth.IsBorneOut).MaxBy(growth => growth.Order)!;
    }

    private string Doubling(Size size, Curve curve) => $"twice the size ({size.Spelled}) takes {Times(curve.Ratio)}";

    private string Times(double ratio) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{ratio:F1} times as {(Measure == Measure.Time ? "long" : $"many {MeasureWord}")}"
        );
}
