using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

internal enum LookupFault
{
    CollectionIsNew,
    KeyIsNew,
    KeyIsRemoved,
    OtherKeyIsAdded,
    KeyIsNeverAdded,
    AnswerIsIgnored,
}

/// <summary>A visited set or a cache that is asked in each round, and stops none.</summary>
internal sealed record FailedLookup(Operation At, int Weight, Node Lookup, LookupFault Fault) : Clue(At, Weight)
{
    public static IEnumerable<Clue> In(WatchedRound round) =>
        round
            .Rounds.Nodes.Where(node =>
                node.Operation.LooksUp && node.Inputs is [{ Seen: not null }, { Seen: not null }, ..]
            )
            .TakeLast(200)
            .Where(lookup => round.Rounds.Of(lookup) is { IsWhole: true, Course: not Course.Unknown })
            .Select(lookup => Of(lookup, round))
            .OfType<Clue>();

    private static FailedLookup? Of(Node lookup, WatchedRound round)
    {
        var (rounds, collection, key) = (round.Rounds, lookup.Inputs[0], lookup.Inputs[1]);
        var (keys, answers, changes) = (rounds.Of(key), rounds.Of(lookup), round.ChangesTo(collection));
        var (put, removal) = (changes.Find(one => one.Operation.Puts), changes.Find(one => one.Operation.Removes));
        FailedLookup At(Operation place, int weight, LookupFault fault) => new(place, weight, lookup, fault);

        if (!round.IsTested(lookup))
        {
            return put is not null && keys.Recurs && answers.IsAlways(!lookup.Operation.Puts)
                ? At(lookup.Operation, 85, LookupFault.AnswerIsIgnored)
                : null;
        }

        // Any other answer than a flag is a miss where it is null, or the index -1.
        if (
            !answers.IsAlways(lookup.Operation.Puts)
            && !answers.Values.TrueForAll(one => one.Kind == SeenKind.Null || one.Number < 0)
        )
        {
            return null;
        }

        // The same statement may run several times in a round, and find this key one of those times.
        if (
            rounds.Nodes.Exists(other =>
                other.Operation == lookup.Operation
                && other.Inputs[1].Seen?.Key == key.Seen!.Key
                && other.Seen?.Key != lookup.Seen?.Key
            )
        )
        {
            return null;
        }

        if (rounds.IsNewEachRound(collection) && rounds.Of(collection).Size == Course.Same && keys.Recurs)
        {
            var maker = rounds.Making(collection.Seen!)?.Site ?? collection.Origin.Operation;
            return put is null
                ? null
                : At(maker, collection.Origin.Call == lookup.Call ? 62 : 82, LookupFault.CollectionIsNew);
        }

        if (keys.Course is Course.Differs or Course.Rises or Course.Falls)
        {
            var isMade = rounds.IsNewEachRound(key) || (keys.Kind != SeenKind.Number && keys.Size == Course.Rises);
            return put is null ? null : At(lookup.Operation, isMade ? 85 : 66, LookupFault.KeyIsNew);
        }

        return !keys.Recurs || rounds.Of(collection).Course != Course.Same ? null
            : put is null ? At(lookup.Operation, 50, LookupFault.KeyIsNeverAdded)
            : removal is not null ? At(removal.Operation, 88, LookupFault.KeyIsRemoved)
            : put.Inputs is [_, var added, ..]
            && !rounds.Of(added).Values.Exists(one => keys.Values.Exists(asked => asked.Key == one.Key))
                ? At(put.Operation, 85, LookupFault.OtherKeyIsAdded)
            : null;
    }
}
