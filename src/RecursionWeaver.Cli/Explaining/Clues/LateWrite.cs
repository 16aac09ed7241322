using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>What a way out tests would be written, but only after the call that never returns.</summary>
internal sealed record LateWrite(Operation At, int Weight, Node Tested, Exit Exit) : Clue(At, Weight)
{
    /// <summary>A larger helper is called for some other purpose than its write.</summary>
    private const int LargestHelper = 40;

    public static IEnumerable<Clue> In(WatchedRound round) =>
        All(round).DistinctBy(late => (late.Tested.Operation, late.Weight));

    private static IEnumerable<LateWrite> All(WatchedRound round) =>
        from call in round.Rounds.Shown
        let done = call.Nodes.Select(node => node.Operation).ToHashSet()
        from later in call.Routine.Flow.From([call.Onward!.Operation.Index + 1])
        where !done.Contains(later) && !later.IsPlumbing
        from write in round
            .HelpersOf(later)
            .TakeWhile(helper => helper.Code.Length <= LargestHelper)
            .SelectMany(helper => helper.Code)
            .Prepend(later)
        where
            write.IsFieldStore
            || write.LendsField
            || write.Puts
            || write.Removes
            || write is { IsAccessor: true, Pushes: 0 }
        from exit in round.Exits
        where exit.Leaves
        let tested = exit
            .Near.Take(write.Removes ? int.MaxValue : 20)
            .FirstOrDefault(node => Changes(write, node, write == later ? call : null))
        where tested is not null && !IsWrittenBefore(tested, write, round)

        // To write it sooner would not stop the next round, which tests another object.
        where !(write.Puts || write.Removes ? [tested!] : tested!.Inputs.Take(1)).Any(round.Rounds.IsNewEachRound)
        select new LateWrite(later, WeightOf(write, tested, exit), tested, exit);

    private static bool Changes(Operation write, Node read, WatchedCall? call)
    {
        if (read.Seen is null || read.Operation.Pushes == 0)
        {
            return false;
        }

        var isOfCollection = write.Puts || write.Removes;
        var target = isOfCollection ? write.Producers.FirstOrDefault() : write;
        var variable = target?.Operand switch
        {
            ParameterDefinition or VariableDefinition => target.Operand,
            FieldReference field when target.Routine.Hoists(field) => field.Name,
            _ => null,
        };
        return variable is null
            ? target is { Name: not null, Member: { } member } && member == read.Operation.Member
            : isOfCollection
                && read.Seen.HasIdentity
                && call?.Nodes.Exists(node =>
                    node.Operation.Name == target!.Name
                    && node.Operation.Name is not null
                    && node.Seen?.Key == read.Seen.Key
                ) == true;
    }

    /// <summary>A call that has ended may have come as far as the same write, with other values.</summary>
    private static bool IsWrittenBefore(Node tested, Operation write, WatchedRound round) =>
        write.Puts || write.Removes
            ? round.ChangesTo(tested).Exists(change => change.Operation != write)
            : round.Rounds.Nodes.Exists(node =>
                node.Operation is { IsFieldStore: true, Routine.Source.Definition.IsConstructor: false } store
                && store != write
                && store.Member == write.Member
            );

    private static int WeightOf(Operation write, Node tested, Exit exit) =>
        write.Removes ? 80
        : exit.Near.Exists(node => node.Operation.LooksUp && node.Inputs[0].Seen?.Key == tested.Seen!.Key) ? 90
        : write.Puts ? 36
        : tested.Seen!.Kind is SeenKind.Flag ? 78
        : tested.Seen.Kind is SeenKind.Null ? 66
        : 40;
}
