using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>A way out compares a NaN, and this is where the calculation behind it first has a number that is not finite.</summary>
internal sealed record NotANumber(Node First, Node Tested, Exit Exit) : Clue(First.Operation, 84)
{
    public static IEnumerable<Clue> In(WatchedRound round) =>
        from exit in round.Exits
        where exit.Leaves
        from tested in exit.Operands
        where tested.Seen is { Kind: SeenKind.Number, Number: double.NaN }
        let first = tested
            .Slice()
            .Where(node => node.Seen is { Kind: SeenKind.Number } value && !double.IsFinite(value.Number))
            .Where(node => node.Callees is null || node.Source is null)
            .MinBy(node => node.Time)
        where first?.Origin.Operation.Code is (>= Code.Add and <= Code.Rem) or Code.Call
        select new NotANumber(first, tested, exit);
}
