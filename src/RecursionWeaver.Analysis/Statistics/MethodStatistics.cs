using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis;

/// <summary>The calls of all methods of one name.</summary>
public sealed class MethodStatistics
{
    private readonly TracedMethod method;

    internal MethodStatistics(TracedMethod method, long failedCalls) =>
        (this.method, FailedCalls) = (method, failedCalls);

    /// <summary>The full name.</summary>
    public string Name => method.Description.Name;

    /// <summary>The number of calls.</summary>
    public long Calls => method.Totals.Calls;

    /// <summary>The number of calls that an exception left.</summary>
    public long FailedCalls { get; }

    /// <summary>The greatest depth of any of the calls.</summary>
    public int MaxDepth => method.Totals.MaxDepth;

    /// <summary>The time within the method and all that it called. Recursive calls are not counted again.</summary>
    public TimeSpan TotalTime => method.ToTime(method.Totals.TotalTicks);

    /// <summary>The time not spent in traced callees.</summary>
    public TimeSpan SelfTime => method.ToTime(method.Totals.SelfTicks);

    internal Metadata.MethodDescription Description => method.Description;

    internal bool IsTimed => method.IsTimed;

    internal bool IsTimeEstimated => method.Totals.IsEstimated;
}
