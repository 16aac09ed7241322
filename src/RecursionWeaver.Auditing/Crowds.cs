using System.Collections.Concurrent;
using RecursionWeaver.Auditing.Bounds;
using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Reading;

namespace RecursionWeaver.Auditing;

/// <summary>
/// Takes the shortest cycles out of groups that are too large to judge as a whole, until those fall apart. Each cycle is
/// judged alone. Surer cycles were looked at before, so each begins with a call that is only as sure as the level.
/// </summary>
internal sealed class Crowds(Certainty level, AnalysedProgram program, Calls calls, Func<Evidence> newEvidence)
{
    private const int FirstPatience = 300;
    private const int QuickPatience = 100;
    private const int Growth = 8;

    /// <summary>After so many edges, the groups are worked out anew, since many methods are no longer on any cycle.</summary>
    private const int LooksInRound = 3_000_000;

    /// <summary>For each method, the patience of its next search, or 0 once it needs none.</summary>
    private readonly ConcurrentDictionary<SourceMethod, int> next = [];
    private readonly ConcurrentDictionary<SourceMethod, List<Step>> bounded = [];

    private readonly bool isQuick = Effort.IsLarge(program) && level > Certainty.Certain;

    public Certainty Level => level;

    public (List<AuditedRecursion> Found, bool IsDone) Thin(List<SourceMethod> methods, Predicate<int> isMember)
    {
        var (found, hubs, looks) = (new List<AuditedRecursion>(), new HashSet<int>(), 0L);
        void Add(List<Step> cycle, Reason? reason, Prover prover)
        {
            found.Add(AuditedRecursion.Unbounded(cycle, reason, prover.Evidence));
            hubs.Add(found[^1].Cycle[0].From.Index);
        }

        var open = methods
            .Where(method =>
                next.GetOrAdd(
                    method,
                    !isQuick ? FirstPatience
                        : level == Certainty.Possible ? QuickPatience
                        : 0
                ) > 0
            )
            .OrderBy(method => next[method])
            .ToList();
        var least = open.Count > 0 ? next[open[0]] : 0;
        foreach (
            var method in open.TakeWhile(method => looks < LooksInRound && next[method] == least)
                .Where(method => !hubs.Contains(method.Index))
        )
        {
            var patience = least;
            var way = calls.CycleFrom(method, level, node => isMember(node) && !hubs.Contains(node), ref patience);
            looks += least - patience;

            // A long cycle of guesses is hardly ever a real one.
            next[method] =
                way is null && patience < 0 && level < Certainty.Loose && !isQuick
                    ? (int)Math.Min(int.MaxValue, (long)least * Growth)
                    : 0;
            if (
                way?.Select((from, at) => calls.Between(from, way[(at + 1) % way.Count]).FirstOrDefault()).ToList()
                    is { } steps
                && !steps.Contains(null)
            )
            {
                var (prover, cycle) = (new Prover(newEvidence()), steps.ConvertAll(step => step!));
                if (prover.Prove(cycle).IsBounded)
                {
                    bounded[method] = cycle;
                }
                else if (cycle.TrueForAll(prover.Evidence.Counts))
                {
                    Add(cycle, prover.Excuse(cycle, cycle), prover);
                    next[method] = least;
                }
            }
        }

        // Only cycles with limits of their own hold the group together now. Whether those limits hold together is not known.
        foreach (
            var cycle in open.Count > 0
                ? []
                : methods.Select(method => bounded.GetValueOrDefault(method)).OfType<List<Step>>()
        )
        {
            var prover = new Prover(newEvidence());
            if (
                cycle.TrueForAll(step =>
                    isMember(step.From.Index) && !hubs.Contains(step.From.Index) && step.Certainty <= level
                )
                && cycle.Exists(step => step.Certainty == level)
                && prover.Prove(cycle).Limits is var limits
                && !limits.Exists(limit => limit is Reason.Checked)
            )
            {
                Add(cycle, new Reason.Tangled(limits[0].At), prover);
            }
        }

        return (found, open.Count == 0 && found.Count == 0);
    }
}
