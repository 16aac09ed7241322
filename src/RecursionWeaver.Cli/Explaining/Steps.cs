using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>One thing to tell of a round.</summary>
/// <param name="Node">Where it happened.</param>
/// <param name="Weight">The lightest are left out first.</param>
/// <param name="Text">What was seen there.</param>
internal sealed record Step(Node Node, int Weight, string Text);

/// <summary>Chooses the statements of a round on which the recursion depends.</summary>
internal static class Steps
{
    /// <summary>A helper that only reads a field or two adds nothing to what its caller shows.</summary>
    private const int LeastInstructions = 12;

    public static List<Step> Of(WatchedRound round, ValueWords words)
    {
        var rounds = round.Rounds;
        var exits = round.Exits.Select(exit => new Step(
            exit.Test,
            Untaken.WeightOf(exit, round),
            (exit.Leaves ? "way out not taken" : "chooses the way") + ClueWords.After(": ", words.Of(exit))
        ));
        var calls = rounds
            .Shown.Select(call => NextCall.Of(call, round))
            .Select(next => new Step(next.Call, next.Weight + 4, words.Arguments(next.Call)));

        var feeding = round
            .Exits.Where(exit => exit.Leaves && Untaken.WeightOf(exit, round) > 30)
            .SelectMany(exit => exit.Slice.Take(60).Select((node, distance) => (node, Weight: 44 - (distance / 3))))
            .Concat(round.Trails.SelectMany(trail => trail.Nodes).Select(node => (node, Weight: 46)))
            .Select(one => (Node: rounds.InShown(one.node), one.Weight))
            .Where(one => one.Node is not null)
            .OrderByDescending(one => one.Weight)
            .DistinctBy(one => one.Node)
            .ToList();
        var values = feeding
            .Select(one =>
                Told(one.Node!, words) is { } text
                    ? new Step(Written(one.Node!), one.Weight - (one.Node!.Call.Onward is null ? 6 : 0), text)
                    : null
            )
            .OfType<Step>()
            .DistinctBy(step => step.Node.Operation.Statement);
        var changes = feeding
            .Where(one => one.Node!.Seen?.Kind == SeenKind.Collection)
            .DistinctBy(one => one.Node!.Seen!.Key)
            .SelectMany(one => round.ChangesTo(one.Node!).TakeLast(2))
            .Distinct()
            .Select(change => new Step(
                change,
                45,
                change.Inputs is [_, { Seen: not null } item, ..] ? words.Of(item) : words.Of(change.Inputs[0])
            ));

        var writes = round.TestedWrites.Select(one => new Step(
            one.Store,
            52,
            words.Of(one.Store, $"`{one.Store.FieldWritten!.Name}`")
        ));

        // An exception that a handler turns into a further call, or into the result that is tested.
        var deciding = feeding.Select(one => one.Node!.Call).Concat(rounds.Shown).ToHashSet();
        var thrown = rounds
            .Nodes.Where(node => node.Threw is not null && deciding.Contains(node.Call))
            .Select(node => new Step(node, 64, words.Threw(node)));
        return [.. exits.Concat(calls).Concat(thrown).Concat(writes).Concat(changes).Concat(values)];
    }

    /// <summary>The instruction that returns stands at the method's end, where the author wrote no statement.</summary>
    private static Node Written(Node node) =>
        node == node.Call.Result
            ? node.Handovers().Skip(1).TakeWhile(one => one.IsTemporary && one.Call == node.Call).LastOrDefault()
            ?? node
            : node;

    private static string? Told(Node node, ValueWords words) =>
        node switch
        {
            // No probe reads a span, but the statement that makes the next one still matters.
            { Seen: null } => node
                is { Operation: { Code: Code.Stloc or Code.Starg, Name: not null }, Call.Onward: not null }
                ? ""
                : null,
            { Operation.Statement.Document: null } when node.Call.Routine.Source.Module.HasSymbols => null,

            // One of many calls of a callback says little, and a pattern's variable no more than its test.
            { Call: { Onward: null, Via.Callees.Count: > 1 } } or { Source.Operation.Code: Code.Isinst } => null,

            // The compiler copies a parameter that a lambda uses.
            { Source.Operation: { Code: Code.Ldarg } given } when given.Name == node.Operation.Name => null,
            _ when node.Call is { Onward: null, Routine.Code.Length: < LeastInstructions }
                    || node.Call.Routine.Source.Definition.IsConstructor && node.Call.Onward is null => null,
            { Operation: { Code: Code.Stloc or Code.Starg or Code.Stfld or Code.Stsfld, Name: { } name } } => words.Of(
                node,
                $"`{name}`"
            ),
            _ when node == node.Call.Result => words.Of(node, "the result"),
            _ => null,
        };
}
