using RecursionWeaver.Auditing.Bounds;
using RecursionWeaver.Auditing.Graph;

namespace RecursionWeaver.Auditing;

/// <summary>
/// Breaks a group of methods that reach each other into recursions. Each unbounded one has a hub, a method that is then taken
/// out of the group. So a limit in every hub would bound the whole group, and no report repeats another.
/// </summary>
internal sealed class GroupAudit(Evidence evidence)
{
    private const int MostTried = 100;

    private readonly Prover prover = new(evidence);
    private readonly HashSet<SourceMethod> hubs = [];

    public List<AuditedRecursion> Of(List<Step> steps)
    {
        var found = new List<AuditedRecursion>();
        foreach (var group in Step.Components(steps.Where(evidence.Counts)))
        {
            var proof = prover.Prove(group);
            found.AddRange(proof.IsBounded ? [Bounded(group, proof)] : []);
            for (
                var pending = new Queue<(List<Step>, bool)>(proof.Open.Select(part => (part, true)));
                pending.TryDequeue(out var next);

            )
            {
                // What is left of a part is nearly always unbounded too, and its first cycle shows that at less cost than a proof.
                var (open, isProvedOpen) = next;
                if (open.TrueForAll(IsLeft))
                {
                    if (!isProvedOpen && prover.Prove(CyclesIn(open).First()).IsBounded)
                    {
                        prover.Prove(open).Open.ForEach(part => pending.Enqueue((part, true)));
                        continue;
                    }

                    found.Add(Unbounded(open, group));
                    hubs.Add(found[^1].Cycle[0].From);
                }

                Step.Components(open.Where(IsLeft)).ForEach(part => pending.Enqueue((part, false)));
            }
        }

        return found;
    }

    /// <summary>Short cycles, those through the busiest method first.</summary>
    private static IEnumerable<List<Step>> CyclesIn(List<Step> open)
    {
        var (from, into) = (open.ToLookup(step => step.From), open.ToLookup(step => step.To));
        return from.OrderByDescending(own =>
                own.DistinctBy(step => step.To).Count() * into[own.Key].DistinctBy(step => step.From).Count()
            )
            .SelectMany(own =>
                own.Take(MostTried)
                    .Select(step => step.CycleAmong(from))
                    .OrderBy(cycle => (cycle.Max(step => step.Certainty), cycle.Count))
            )
            .Take(2 * MostTried);
    }

    private bool IsLeft(Step step) => !hubs.Contains(step.From) && !hubs.Contains(step.To);

    private AuditedRecursion Bounded(List<Step> group, Proof proof)
    {
        var (limited, from) = (proof.Limits[0].At.Method, group.ToLookup(step => step.From));
        var cycle = group
            .OrderBy(step => step.From != limited)
            .Take(MostTried)
            .Select(step => step.CycleAmong(from))
            .MinBy(way => (way[0].From != limited, way.Count))!;
        return AuditedRecursion.Of(cycle, isBounded: true, proof.Limits, evidence) with
        {
            Others = [.. group.Select(step => step.From).Except(cycle.Select(step => step.From))],
        };
    }

    /// <summary>One cycle of a part in which no limit was found.</summary>
    private AuditedRecursion Unbounded(List<Step> open, List<Step> group)
    {
        var cycles = CyclesIn(open);
        return cycles.FirstOrDefault(cycle => !prover.Prove(cycle).IsBounded) is { } unbounded
            ? AuditedRecursion.Unbounded(unbounded, prover.Excuse(unbounded, group), evidence)
            : AuditedRecursion.Unbounded(
                cycles.First(),
                new Reason.Tangled(prover.Prove(cycles.First()).Limits[0].At),
                evidence
            );
    }
}
