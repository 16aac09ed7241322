namespace RecursionWeaver.Analysis.Findings;

/// <summary>Finds recursions that a guard stopped, or that were very deep when the process died.</summary>
internal sealed class RunawayRule(bool isClosed) : IFindingRule
{
    private const int SuspectDepth = 200;
    private const int MostExamined = 200;

    private readonly Dictionary<(string Kind, string Method), Finding> found = [];
    private readonly HashSet<long> belowExamined = [];
    private int examined;

    public void Enter(CallNode call) { }

    public void Exit(CallNode call)
    {
        var isOpenAtDeath = !isClosed && call.Outcome == CallOutcome.Unfinished;
        if (call.Refusal is null && !isOpenAtDeath)
        {
            return;
        }

        // The open calls of a dead process come innermost first. Only that one is examined.
        var isCovered = belowExamined.Remove(call.Id);
        if (isOpenAtDeath && call.Parent is { } parent)
        {
            belowExamined.Add(parent.Id);
        }

        if ((call.Refusal is not null || (!isCovered && call.Depth >= SuspectDepth)) && examined++ < MostExamined)
        {
            var finding = new Runaway(call).Explain();
            found.TryAdd((finding.Kind, finding.Method), finding);
        }
    }

    public IEnumerable<Finding> Findings() => found.Values;
}
