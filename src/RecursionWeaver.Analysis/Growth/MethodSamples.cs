using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>A bounded choice among the calls of one method.</summary>
internal sealed class MethodSamples(TracedMethod method)
{
    private readonly Reservoirs<CallSample> byCalls = new();
    private readonly Reservoirs<(double, double)> byProgress = new();

    public TracedMethod Method => method;

    /// <summary>The call with the most calls below it.</summary>
    public (CallNode Call, Subtree Below) Largest { get; private set; }

    /// <summary>The calls at and below its direct calls of each other method.</summary>
    public Dictionary<TracedMethod, long> CallsThrough { get; } = [];

    public long Calls { get; private set; }

    /// <summary>The own nanoseconds of calls, by how many calls had recursed before them, within their outermost call.</summary>
    public IEnumerable<(double CallsBefore, double Time)> OwnTimesByProgress => byProgress.All.Select(one => one.Item);

    /// <returns>The own nanoseconds that this share of the calls stay below, or 0 where too few were measured.</returns>
    public double OwnTime(double share) =>
        OwnTimesByProgress.Select(call => call.Time).Order().ToList() is { Count: >= 50 } times
            ? times[(int)(share * times.Count)]
            : 0;

    public List<CallSample> ToList()
    {
        var all = new List<CallSample>();
        foreach (var (sample, weight) in byCalls.All)
        {
            sample.Weight = weight;
            all.Add(sample);
        }

        return all.Exists(sample => sample.Below == Largest.Below) ? all : [.. all, new(Largest.Call, Largest.Below)];
    }

    public void Add(CallNode call, Subtree below, long callsBefore)
    {
        Calls++;
        Largest = below.Calls > Largest.Below.Calls ? (call, below) : Largest;
        if (byCalls.Admit(below.Calls) is [_] room)
        {
            room[0] = new(call, below);
        }

        if (CallSample.OwnTimeOf(call, below) is { } time && byProgress.Admit(callsBefore) is [_] place)
        {
            place[0] = (callsBefore, time);
        }
    }
}
