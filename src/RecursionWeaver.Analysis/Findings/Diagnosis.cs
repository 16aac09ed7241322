using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Analysis.Findings;

internal static class Diagnosis
{
    /// <summary>More findings of one kind than this help nobody, and each keeps its calls in memory.</summary>
    public const int MostOfAKind = 20;

    public static List<Finding> Of(EventReader events)
    {
        using var reader = events;
        var isClosed = reader.Index.Header.ClosedLength != 0;
        IFindingRule[] rules =
        [
            new RunawayRule(isClosed),
            new FailureOriginRule(),
            new SharedObjectRule(),
            new SuspicionRule(),
            new LeftBehindRule(),
            new RepeatedWorkRule(),
        ];
        reader.SkipFor(new Skipping(rules));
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

        var findings = rules
            .SelectMany(rule => rule.Findings().OrderByDescending(finding => finding.Severity).Take(MostOfAKind))
            .ToList();

        // Where an error explains a method, what else was noticed there is a symptom of that.
        var explained = findings
            .Where(finding => finding is { Severity: Severity.Error, Cycle.Count: > 0, Kind: not "too-deep" })
            .SelectMany(finding => finding.Cycle)
            .ToHashSet();
        return
        [
            .. findings
                .Where(finding =>
                    finding.Cycle.Count > 0
                    || finding.Kind is not ("repeated-work" or "failure-origin")
                    || !explained.Contains(finding.Method)
                )
                .Where(finding =>
                    finding.Severity == Severity.Error
                    || finding.Cycle.Count == 0
                    || !findings.Exists(other => other is { Kind: "repeated-work", Severity: Severity.Error })
                )
                .DistinctBy(finding =>
                    (finding.Kind, finding.Method, finding.Kind == "mutation-leak" ? finding.Level : finding.Message)
                )
                .OrderByDescending(finding => finding.Severity),
        ];
    }

    private sealed class Skipping(IFindingRule[] rules) : ISkipping
    {
        public bool MaySkipBelow(CallNode? call)
        {
            foreach (var rule in rules)
            {
                if (rule.WantsCallsBelow(call))
                {
                    return false;
                }
            }

            return true;
        }
    }
}
