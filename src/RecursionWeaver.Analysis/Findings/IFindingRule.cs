namespace RecursionWeaver.Analysis.Findings;

/// <summary>Watches a stream for one kind of bug, in bounded memory.</summary>
internal interface IFindingRule
{
    void Enter(CallNode call);

    void Exit(CallNode call);

    IEnumerable<Finding> Findings();
}
