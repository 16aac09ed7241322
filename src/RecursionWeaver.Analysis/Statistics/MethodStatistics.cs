using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis;

/// <summary>The calls of all methods of one name.</summary>
public sealed class MethodStatistics
{
    private readonly TracedMethod method;
    private readonly CallTotals totals;

    internal MethodStatistics(TracedMethod method, CallTotals totals, long failedCalls) =>
        (this.method, this.totals, FailedCalls) = (method, totals, failedCalls);

    /// <summary>The full name.</summary>
    public string Name => method.Description.Name;

    /// <summary>The number of calls.</summary>
    public long Calls => totals.Calls;

    /// <summary>The number of calls that an exception left.</summary>
    public long FailedCalls { get; }

    /// <summary>The greatest depth of any of the calls.</summary>
    public int MaxDepth => totals.MaxDepth;

    /// <summary>The time within the method and all that it called. Recursive calls are not counted again.</summary>
    public TimeSpan TotalTime => method.ToTime(totals.TotalTicks);

    /// <summary>The time not spent in traced callees.</summary>
    public TimeSpan SelfTime => method.ToTime(totals.SelfTicks);

    internal Metadata.MethodDescription Description => method.Description;

    internal bool IsTimed => method.IsTimed;

    internal bool IsTimeEstimated => totals.IsEstimated;
}
