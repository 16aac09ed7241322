using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Replaying;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>The statement that works out what the next round is given.</summary>
internal sealed record NextValue(Node Store) : Clue(Store.Operation, 54)
{
    public static IEnumerable<Clue> In(WatchedRound round) =>
        round
            .Trails.SelectMany(trail => trail.Nodes)
            .Where(node =>
                node
                    is
                {
                    Operation: { Code: Code.Stloc or Code.Starg, Name: not null },
                    Call.Onward: not null,
                    Seen: null or { HasIdentity: false }
                }
                && node.Origin.Call == node.Call
                && node.Origin.Operation.Code != Code.Ldarg
            )
            .Select(round.Rounds.InShown)
            .OfType<Node>()
            .Select(store => new NextValue(store));
}
