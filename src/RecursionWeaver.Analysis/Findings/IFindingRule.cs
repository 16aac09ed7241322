namespace RecursionWeaver.Analysis.Findings;

/// <summary>Watches a stream for one kind of bug, in bounded memory.</summary>
internal interface IFindingRule
{
    /// <summary>Whether it wants to see the calls below this one that return, and have no snapshots.</summary>
    bool WantsCallsBelow(CallNode? call) => false;

    void Enter(CallNode call);

    void Exit(CallNode call);

    IEnumerable<Finding> Findings();
}
