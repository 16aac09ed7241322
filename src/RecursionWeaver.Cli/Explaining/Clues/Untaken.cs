using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>A way out. One that looks at what the recursion carries along is where a further case belongs.</summary>
internal sealed record Untaken(Exit Exit, int Weight) : Clue(Exit.Test.Operation, Weight)
{
    public static IEnumerable<Clue> In(WatchedRound round) =>
        round.Exits.Select(exit => new Untaken(exit, WeightOf(exit, round)));

    public static int WeightOf(Exit exit, WatchedRound round) =>
        !exit.Leaves || exit.TestsCallback ? 25
        : exit.Throws && !exit.Operands.Exists(operand => operand.Seen?.Kind == SeenKind.Number) ? 18
        : exit.IsLoop ? 35
        : exit.Near.Exists(round.IsFollowed) ? 62
        : 48;
}
