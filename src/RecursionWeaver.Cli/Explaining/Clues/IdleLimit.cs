using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>A number that rises in each round is held to a limit, but the recursion goes on whatever comes of that.</summary>
internal sealed record IdleLimit(Node Test, Node Counter) : Clue(Test.Operation, 80)
{
    public static IEnumerable<Clue> In(WatchedRound round) =>
        from test in round.Rounds.Nodes.Where(node => node is { WentTo: >= 0, Inputs.Length: > 0 }).TakeLast(500)
        let comparison = Exit.ComparisonOf(test)
        where
            comparison
                is
            {
                Operation.IsOrdering: true,
                Inputs: [{ Seen.Kind: SeenKind.Number }, { Seen: { Kind: SeenKind.Number, Number: > 4 } }]
            }
        where
            comparison.Inputs[0].Origin
                is { Operation.Code: Code.Add or Code.Add_Ovf, Inputs: [_, { IsConstant: true }] }
        where
            comparison.Inputs[1].Origin
                is { IsConstant: true }
                    or { Operation.Field: not null }
                    or { Operation.Code: Code.Ldarg }
        where round.Rounds.Of(comparison.Inputs[0]) is { Course: Course.Rises, Stride: 1, IsWhole: true }
        where round.Rounds.Of(comparison.Inputs[1]).Course == Course.Same
        where
            !round.IsTested(comparison)
            && !round.Exits.Exists(exit => exit.Test == test)
            && !test.Operation.Targets.Any(target => target < test.Operation.Index)
        select new IdleLimit(test, comparison.Inputs[0]);
}
