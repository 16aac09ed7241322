using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>The statement that stored or made a value which comes round again, before the recursion began or in it.</summary>
internal sealed record Provenance(Operation At, int Weight, Node Read, Seen Value, bool IsEarly) : Clue(At, Weight)
{
    public bool IsMaking => At.Code is Code.Newobj or Code.Newarr;

    public static IEnumerable<Clue> In(WatchedRound round)
    {
        var rounds = round.Rounds;

        // Of the links that make up a loop in the data, the one that was stored last has closed it.
        var closing = round
            .Trails.Take(1)
            .SelectMany(trail => trail.Links)
            .Where(link => rounds.Of(link).Recurs)
            .SelectMany(link => rounds.PeersOf(link).DistinctBy(peer => peer.Seen?.Key))
            .Select(link => StoreOf(link, 44, rounds))
            .MaxBy(found => found?.Time);
        var tested = round
            .Exits.Where(exit => exit is { Leaves: true, IsLoop: false })
            .OrderByDescending(exit => Untaken.WeightOf(exit, round))
            .SelectMany(exit => exit.Operands)
            .Where(operand => rounds.Of(operand).Recurs);
        var other = tested
            .Concat(
                rounds
                    .Shown[^1]
                    .Onward!.Inputs.Reverse()
                    .Where(argument =>
                        rounds.Of(argument).Recurs
                        && round.Exits.Exists(exit => exit.Slice.Exists(one => one.Seen?.Key == argument.Seen?.Key))
                    )
            )
            .Where(node => node.Operation.Name != "this")
            .Select(node => StoreOf(node, 24, rounds)?.Clue ?? MakingOf(node, rounds))
            .FirstOrDefault(found => found is not null);
        return new[] { closing?.Clue ?? other }.OfType<Clue>();
    }

    private static (Provenance Clue, long Time)? StoreOf(Node node, int weight, Rounds rounds)
    {
        var read = node.Origin;
        var holders =
            read.Operation.Code == Code.Ldsfld
                ? [0]
                : read.Slice()
                    .Take(12)
                    .Where(one => one.Seen?.HasIdentity == true && one != read)
                    .Select(one => one.Seen!.Key)
                    .ToList();
        bool Fits(Operation site) =>
            read.Operation.Field is null
                ? site.Member is null || site.Member == read.Operation.Member
                : site.Member == read.Operation.Member;

        var holder = read.Operation.Code == Code.Ldfld ? read.Inputs[0].Seen : null;
        if (
            node.Seen is not { } value
            || (read.Operation.Code == Code.Ldfld && holder is null)
            || rounds.Storing(value, holder is null ? holders : [holder.Key], Fits) is not var (site, origin)
        )
        {
            return null;
        }

        // A constructor stores what it is given, so its caller has chosen the value.
        return
            site.Routine.Source.Definition.IsConstructor
            && holder is not null
            && rounds.Making(holder) is { Site: var maker }
            ? (new(maker, weight, read.Inputs[0], holder, origin.IsEarly), origin.Time)
            : (new(site, weight, node, value, origin.IsEarly), origin.Time);
    }

    private static Provenance? MakingOf(Node node, Rounds rounds) =>
        node.Seen is { } value && rounds.Making(value) is var (site, origin)
            ? new(site, 10, node, value, origin.IsEarly)
            : null;
}
