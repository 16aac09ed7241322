using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>The counter or the flag that a way out tests is given a constant again in each round.</summary>
internal sealed record Reset(Node Constant, int Weight, Node Tested, Exit Exit) : Clue(Constant.Operation, Weight)
{
    public static IEnumerable<Clue> In(WatchedRound round) =>
        from exit in round.Exits
        where exit is { Leaves: true, IsLoop: false }
        from tested in exit.Operands
        where round.Rounds.Of(tested) is { Course: Course.Same, Kind: SeenKind.Number or SeenKind.Flag }
        let way = WayTo(tested)
        where way[^1] is { IsConstant: true, Seen.Number: 0 or 1 } constant && round.Rounds.Of(constant).IsWhole
        let store = way.Find(node =>
            node.Operation is { IsFieldStore: true, Field: { } field } && !node.Call.Routine.Hoists(field)
        )
        where store is not null || way[^1].Call != tested.Call
        let isCounter = Exit.ComparisonOf(exit.Test) is { Operation.IsOrdering: true, Inputs: [_, var bound] }
            && bound.Seen?.Number > tested.Seen!.Number + 1
            && bound.Origin.Operation.Name is not ("Length" or "Count")
            && bound.Operation.Code != Code.Conv_I4
        where
            isCounter
            || (
                tested.Seen!.Kind == SeenKind.Flag
                && store is not null
                && (store.Inputs.Length == 1 || round.Rounds.Of(store.Inputs[0]).Recurs)
            )
        select new Reset(way[^1], isCounter ? 80 : 70, tested, exit);

    /// <summary>Back through the handovers, and the constants that were added.</summary>
    private static List<Node> WayTo(Node tested)
    {
        var way = tested.Handovers().ToList();
        while (way[^1] is { Operation.Code: Code.Add or Code.Add_Ovf, Inputs: [var counter, { IsConstant: true }] })
        {
            way.AddRange(counter.Handovers());
        }

        return way;
    }
}
