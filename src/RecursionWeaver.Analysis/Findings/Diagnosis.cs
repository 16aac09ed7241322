using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Analysis.Findings;

internal static class Diagnosis
{
    /// <summary>More findings of one kind than this help nobody, and each keeps its calls in memory.</summary>
    public const int MostOfAKind = 20;

    public static List<Finding> Of(TraceIndex trace)
    {
        IFindingRule[] rules =
        [
            new RunawayRule(isClosed: trace.Header.ClosedLength != 0),
            new FailureOriginRule(),
            new SharedObjectRule(),
            new LeftBehindRule(),
            new RepeatedWorkRule(),
        ];
        using var reader = new EventReader(trace);
        while (reader.TryRead(out var next))
        {
            foreach (var rule in rules)
            {
                if (next.IsExit)
                {
                    rule.Exit(next.Call);
                }
                else
                {
                    rule.Enter(next.Call);
                }
            }
        }

        return
        [
            .. rules
                .SelectMany(rule => rule.Findings().OrderByDescending(finding => finding.Severity).Take(MostOfAKind))
                .OrderByDescending(finding => finding.Severity),
        ];
    }
}
