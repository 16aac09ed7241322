using RecursionWeaver.Analysis.Growth;
using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Analysis.Findings;

/// <param name="Findings">The gravest first.</param>
/// <param name="Survived">The refusals by the stack guard in tests that passed all the same.</param>
/// <param name="Growth">That of each method, which is worked out as it is asked for.</param>
internal sealed record Diagnosis(List<Finding> Findings, List<Finding> Survived, IEnumerable<MethodGrowth> Growth)
{
    /// <summary>More findings of one kind than this help nobody, and each keeps its calls in memory.</summary>
    public const int MostOfAKind = 20;

    /// <param name="events">The calls.</param>
    /// <param name="withPassed">Whether to look at the calls of tests that passed.</param>
    public static Diagnosis Of(EventReader events, bool withPassed)
    {
        using var reader = events;
        var isClosed = reader.Index.Header.ClosedLength != 0;
        var growth = new GrowthRule(reader);
        IFindingRule[] rules =
        [
            new RunawayRule(isClosed),
            new FailureOriginRule(),
            new SharedObjectRule(),
            new SuspicionRule(),
            new LeftBehindRule(),
            new RepeatedWorkRule(),
            growth,
        ];
        var survived = new RunawayRule(isClosed);
        reader.SkipFor(new Skipping(rules, withPassed));
        while (reader.TryRead(out var next))
        {
            if (!withPassed && next is { IsExit: true, Call: { Refusal.Kind: LimitKind.Stack, Test.HasPassed: true } })
            {
                survived.Exit(next.Call);
            }

            foreach (var rule in withPassed || next.Call.Test is not { HasPassed: true } ? rules : [])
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

        var findings = Ranked(rules, withPassed || reader.Index.Definitions.Tests.Count == 0);
        List<Finding> passed = [.. survived.Findings()];
        findings.Concat(passed).ToList().ForEach(finding => finding.Adopt(reader.Index.Explanations));
        return new(findings, passed, growth.OfAll);
    }

    /// <param name="rules">The rules, which have seen all calls.</param>
    /// <param name="withSetUp">Whether what happened outside any test is worth a note.</param>
    private static List<Finding> Ranked(IFindingRule[] rules, bool withSetUp)
    {
        var findings = rules
            .SelectMany(rule => rule.Findings().OrderByDescending(finding => finding.Severity).Take(MostOfAKind))
            .Where(finding => withSetUp || finding is not { Test: null, Severity: Severity.Note })
            .ToList();

        // What else was noticed in the calls of a runaway is a symptom of that.
        var explained = findings.FindAll(finding => finding is { Severity: Severity.Error, Cycle.Count: > 0 });
        bool IsExplained(Finding finding) =>
            explained.Exists(runaway =>
                runaway.Cycle.Contains(finding.Method)
                || (finding is { Severity: Severity.Note, Test: not null } && finding.Test == runaway.Test)
                || (
                    (finding.Kind == "repeated-work" || finding.Severity == Severity.Note)
                    && runaway.Call.Path()[0] == (finding.Reached ?? finding.Call).Path()[0]
                )
            );
        return
        [
            .. findings
                .Where(finding => !MayBeSymptom(finding) || !IsExplained(finding))
                .Where(finding =>
                    finding.Severity == Severity.Error
                    || finding.Cycle.Count == 0
                    || !findings.Exists(other =>
                        other is { Kind: "repeated-work", Severity: Severity.Error }
                        || (
                            finding.Kind == RunawayKinds.TooDeep
                            && other.Kind is "repeated-work" or GrowthRule.Kind
                            && other.Test == finding.Test
                        )
                    )
                )
                .Where(finding =>
                    finding.Kind != GrowthRule.Kind
                    || !findings.Exists(other => other.Kind == "repeated-work" && other.Method == finding.Method)
                )
                .DistinctBy(finding =>
                    (
                        finding.Kind,
                        finding.Method,
                        finding.Test,
                        finding.Kind == "mutation-leak" ? finding.Level : finding.Message
                    )
                )
                .OrderByDescending(finding => finding.Severity),
        ];
    }

    private static bool MayBeSymptom(Finding finding) =>
        finding.Cycle.Count == 0
        && (
            finding.Severity == Severity.Note || finding.Kind is "repeated-work" or "failure-origin" or GrowthRule.Kind
        );

    private sealed class Skipping(IFindingRule[] rules, bool withPassed) : ISkipping
    {
        public bool MaySkipBelow(CallNode? call)
        {
            foreach (var rule in withPassed || call?.Test is not { HasPassed: true } ? rules : [])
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
