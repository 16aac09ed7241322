using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>A way out waits for a collection to run empty, and each round makes something new to put into it.</summary>
internal sealed record Refill(Operation At, Node Collection, Node Item, Exit Exit) : Clue(At, 74)
{
    public static IEnumerable<Clue> In(WatchedRound round) =>
        from exit in round.Exits
        where exit is { Leaves: true, IsLoop: false }
        from collection in exit
            .Near.Take(12)
            .Where(node => node is { Seen.Kind: SeenKind.Collection, Operation.Code: Code.Ldfld or Code.Ldsfld })
            .Take(2)
        where !exit.Near.Exists(node => node.Operation.LooksUp) && round.Rounds.Of(collection).Size == Course.Same
        from put in round.ChangesTo(collection)
        where
            put.Operation.Puts
            && Rounds.OnPath(put.Call) != Rounds.OnPath(exit.Test.Call)
            && round.Rounds.IsNewEachRound(put.Inputs[^1])
        select new Refill(
            round.Rounds.Making(put.Inputs[^1].Seen!)?.Site ?? put.Operation,
            collection,
            put.Inputs[^1],
            exit
        );
}
