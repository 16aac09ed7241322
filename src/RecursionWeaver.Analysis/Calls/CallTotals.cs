namespace RecursionWeaver.Analysis.Calls;

/// <summary>The sums over the calls of all methods of one name, within one reading of a trace.</summary>
internal sealed class CallTotals
{
    public long Calls;
    public long SelfTicks;
    public long TotalTicks;
    public int MaxDepth;
    public bool IsEstimated;

    /// <summary>The id of the first of these methods that the current run of skipped calls has met.</summary>
    public int? IdInRun;
}
