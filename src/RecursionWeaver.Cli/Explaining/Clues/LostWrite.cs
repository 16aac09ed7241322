using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>Each round counts in a field that a way out tests, but the count is taken back, or is made on a copy.</summary>
internal sealed record LostWrite(Operation At, int Weight, Node Store, Node Tested, Exit Exit) : Clue(At, Weight)
{
    public static IEnumerable<Clue> In(WatchedRound round) =>
        from writes in round.TestedWrites.GroupBy(one => one.Tested)
        let last = writes.MaxBy(one => one.Store.Time)
        where
            round.Rounds.Of(writes.Key) is { Course: Course.Same, Kind: SeenKind.Number }
            && round.Rounds.Of(last.Store) is { Course: Course.Same, IsWhole: true }
        where
            last.Store.Origin.Operation.Code is Code.Add or Code.Sub or Code.Add_Ovf or Code.Sub_Ovf
            && writes.Select(one => one.Store).Append(writes.Key).DistinctBy(one => one.Seen!.Key).Count() > 1
        where !GoesOnWhereEqual(last.Exit)

        // To copy a parameter into a closure is the compiler's write, not the author's.
        where
            last.Store.Operation.Field?.DeclaringType.Name is not ['<', ..] || last.Store.Origin.Call == last.Store.Call
        let caller = CallerOf(last.Store)
        from clue in new LostWrite[]
        {
            new(last.Store.Operation, 74, last.Store, writes.Key, last.Exit),
            new(caller.Operation, 72, last.Store, writes.Key, last.Exit),
        }
        select clue;

    /// <summary>Such a test waits for no count to get anywhere, so it is no limit.</summary>
    private static bool GoesOnWhereEqual(Exit exit) =>
        Exit.ComparisonOf(exit.Test)
            is { Operation.IsOrdering: false, Inputs: [{ Seen: { } left }, { Seen: { } right }] }
        && left.Number == right.Number;

    /// <summary>The instruction of the cycle's own method that led to a store.</summary>
    private static Node CallerOf(Node node)
    {
        while (node.Call is { Onward: null, Via: { } via })
        {
            node = via;
        }

        return node;
    }
}
