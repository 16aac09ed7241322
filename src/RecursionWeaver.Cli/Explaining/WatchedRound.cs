using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>The last round that was watched, with its ways out and what it carries into the next.</summary>
internal sealed class WatchedRound(Rounds rounds, ProbedCode code)
{
    public Rounds Rounds => rounds;

    public List<Exit> Exits => field ??= [.. Exit.In(rounds)];

    public List<Trail> Trails => field ??= Trail.In(rounds);

    public List<Routine> Routines => code.Routines;

    /// <summary>The instructions of this round that change a collection.</summary>
    public List<Node> Changes =>
        field ??= rounds.Nodes.FindAll(node =>
            (node.Operation.Puts || node.Operation.Removes) && node.Inputs is [{ Seen: not null }, ..]
        );

    /// <summary>The stores of this round into a field that a way out tests, on whichever object.</summary>
    public List<(Node Store, Node Tested, Exit Exit)> TestedWrites =>
        field ??= [
            .. (
                from exit in Exits
                where exit is { Leaves: true, IsLoop: false }
                from operand in exit.Operands
                from tested in operand
                    .Handovers()
                    .Where(one =>
                        one is { Seen: not null, Operation: { Code: Code.Ldfld or Code.Ldsfld, Name: not null } }
                        && !one.Call.Routine.Hoists(one.Operation.Field!)
                    )
                    .Take(1)
                from store in rounds
                    .Nodes.Where(one =>
                        one is { FieldWritten: not null, Seen: not null }
                        && one.FieldWritten.Member == tested.Operation.Member
                        && (one.Inputs.Length == 1 || !one.Call.Routine.Source.Definition.IsConstructor)
                    )
                    .TakeLast(3)
                select (store, operand, exit)
            ).DistinctBy(one => one.store),
        ];

    private HashSet<Node> Followed =>
        field ??= [.. Trails.SelectMany(trail => trail.Nodes).Select(node => node.Origin)];

    private Dictionary<MethodDefinition, Routine> ByDefinition =>
        field ??= code.Routines.ToDictionary(one => one.Source.Definition);

    /// <summary>Whether a value is one that the recursion carries from round to round.</summary>
    public bool IsFollowed(Node node) =>
        Followed.Contains(node.Origin)
        || (node.Seen is not null && rounds.PeersOf(node.Origin).Exists(Followed.Contains));

    public bool IsTested(Node node) => Exits.Exists(exit => exit.Leaves && exit.Slice.Contains(node));

    /// <summary>The changes to the collection that stands at some point of each round.</summary>
    public List<Node> ChangesTo(Node collection)
    {
        var keys = rounds.Of(collection).Values.Select(value => value.Key).ToHashSet();
        return Changes.FindAll(change => rounds.Of(change.Inputs[0]).Values.Exists(value => keys.Contains(value.Key)));
    }

    /// <summary>The code of the helper that an instruction calls, and of those that it calls in turn. None is on the cycle.</summary>
    public List<Routine> HelpersOf(Operation call)
    {
        IEnumerable<Routine> Called(Operation one) =>
            one.Target is { } target
            && ByDefinition.GetValueOrDefault(target) is { } helper
            && !rounds.Shown.Exists(shown => shown.Routine == helper)
                ? [helper]
                : [];

        return [.. Called(call).SelectMany(helper => helper.Code.SelectMany(Called).Prepend(helper)).Distinct()];
    }
}
