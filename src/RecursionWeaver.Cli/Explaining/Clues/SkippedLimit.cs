using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>Another implementation of one of the cycle's methods passes a limit, and this one does not.</summary>
internal sealed record SkippedLimit(Operation At, int Weight, Routine Limit, Routine Other, Routine Own)
    : Clue(At, Weight)
{
    public static IEnumerable<Clue> In(WatchedRound round)
    {
        var ran = round.Rounds.Nodes.Select(node => node.Call.Routine).ToHashSet();
        foreach (var call in round.Rounds.Shown.Where(call => call.Routine.Source.Definition.IsVirtual))
        {
            var found =
                from other in round.Routines
                where !ran.Contains(other) && IsSibling(other.Source.Definition, call.Routine.Source.Definition)
                from site in other.Code
                from limit in round.HelpersOf(site)
                where !ran.Contains(limit) && IsLimit(limit)
                select (other, site, limit);
            foreach (var (other, site, limit) in found.Take(1))
            {
                // The helper of the same class that this round calls instead is where the limit is missing.
                var counterpart = call
                    .Before.SelectMany(node => node == call.Onward ? [] : node.Callees ?? [])
                    .FirstOrDefault(helper =>
                        helper.Routine.Source.Definition is var own
                        && own.DeclaringType == site.Target!.DeclaringType
                        && IsAlike(own, site.Target)
                        && !other.Code.Any(one => one.Target == own)
                    );
                yield return new SkippedLimit(
                    counterpart?.Routine.Code[0] ?? call.Onward!.Operation,
                    counterpart is null ? 72 : 86,
                    limit,
                    other,
                    call.Routine
                );
            }
        }
    }

    private static bool IsSibling(MethodDefinition one, MethodDefinition other) =>
        one.IsVirtual && one.Name == other.Name && IsAlike(one, other);

    private static bool IsAlike(MethodDefinition one, MethodDefinition other) =>
        one
            .Parameters.Select(each => each.ParameterType.Name)
            .SequenceEqual(other.Parameters.Select(each => each.ParameterType.Name));

    /// <summary>It counts in a field, compares, and may throw.</summary>
    private static bool IsLimit(Routine routine) =>
        routine.Code.Any(one =>
            one
                is
            {
                Code: Code.Add or Code.Add_Ovf,
                Producers: [{ Code: Code.Ldfld or Code.Ldsfld } counter, { Operand: 1 }]
            }
            && routine.Code.Any(store => store.IsFieldStore && store.Member == counter.Member)
        )
        && routine.Code.Any(one => one.IsOrdering)
        && routine.Code.Any(one => one.Code == Code.Throw)
        && !routine.Code.Any(one => one.Targets.Any(target => target < one.Index));
}
