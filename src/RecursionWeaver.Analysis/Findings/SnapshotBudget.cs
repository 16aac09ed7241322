using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// Bounds the snapshots that a rule decodes, which takes a hundred times as long as reading them. A fault in a
/// recursion shows in its first few thousand calls.
/// </summary>
internal sealed class SnapshotBudget
{
    private const int BytesForMethod = 1 << 20;
    private const int BytesInAll = 16 << 20;

    private readonly Dictionary<TracedMethod, long> spent = [];
    private long spentInAll;

    public bool TrySpend(CallNode call)
    {
        var (before, bytes) = (spent.GetValueOrDefault(call.Method), call.EntryBytes.Count + call.ExitBytes.Count);
        if (before >= BytesForMethod || spentInAll >= BytesInAll)
        {
            return false;
        }

        (spent[call.Method], spentInAll) = (before + bytes, spentInAll + bytes);
        return true;
    }
}
