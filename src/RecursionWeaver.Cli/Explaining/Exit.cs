using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>A way out that was not taken: a test on whose outcome the recursion went on.</summary>
/// <param name="Test">The branch.</param>
/// <param name="Leaves">False where its other side calls into the cycle too, and so is only another way round.</param>
/// <param name="Throws">Whether its other side can only throw.</param>
internal sealed record Exit(Node Test, bool Leaves, bool Throws)
{
    private const int DeepestHelper = 4;

    public List<Node> Slice => field ??= Test.Slice();

    /// <summary>The part of that which this call and its helpers computed.</summary>
    public List<Node> Near =>
        field ??= [.. Slice.Where(node => Rounds.OnPath(node.Call) == Rounds.OnPath(Test.Call)).Take(80)];

    /// <summary>The values that it tests, as the author wrote them.</summary>
    public List<Node> Operands => field ??= OperandsOf(Test);

    public bool IsLoop => Test.Operation.Targets is [var target] && target < Test.Operation.Index;

    /// <summary>As in <c>Changed?.Invoke()</c>, which is no way out that an author counts on.</summary>
    public bool TestsCallback =>
        Test.Call.Onward is { Operation.Target.IsRuntime: true, Inputs: [var callback, ..] }
        && Operands is [var only]
        && only.Seen?.Key == callback.Seen?.Key;

    public static IEnumerable<Exit> In(Rounds rounds)
    {
        foreach (var onward in rounds.Shown.Select(call => call.Onward!))
        {
            // A test of none but the compiler's own variables, as after an await in a finally, is none of the author's.
            foreach (
                var test in Tests
                    .In(onward.Control)
                    .Reverse()
                    .Where(test =>
                        OperandsOf(test).Exists(one => !one.IsTemporary)
                        || test.Inputs.Any(one => one.Origin.Operation.Code != Code.Ldnull && !one.Origin.IsConstant)
                    )
            )
            {
                var other = OtherSide(
                    test,
                    one =>
                        one.Callee is not null
                        && (
                            one.Callee.FullName == onward.Operation.Callee?.FullName
                            || rounds.Shown.Exists(call => call.Routine.Source.Definition == one.Target)
                        )
                );
                yield return new(test, other.Exists(test.Call.Routine.Flow.Ends), OnlyThrows(test));
            }
        }

        // A helper that would have thrown ends the recursion just as well.
        foreach (
            var test in rounds.Nodes.Where(node =>
                node is { WentTo: >= 0, Call.Onward: null } && Nesting(node.Call) <= DeepestHelper
            )
        )
        {
            if (
                OnlyThrows(test)
                && rounds.InShown(test) == test
                && OperandsOf(test).Exists(one => one.Seen?.Kind is SeenKind.Number or SeenKind.Flag)
            )
            {
                yield return new(test, Leaves: true, Throws: true);
            }
        }
    }

    /// <summary>The comparison that a branch makes or follows, if there is one.</summary>
    public static Node? ComparisonOf(Node test) =>
        test.Operation.IsComparison ? test
        : Unwrapped(test.Inputs[0]) is { Operation.IsComparison: true } comparison ? comparison
        : null;

    public static List<Node> OperandsOf(Node test)
    {
        var (found, pending) = (new List<Node>(), new Queue<Node>(test.Inputs));
        while (pending.TryDequeue(out var next))
        {
            var node = Unwrapped(next);

            // A pattern puts what it has matched into a variable, and tests that.
            node =
                node.Handovers()
                    .TakeWhile(one => one.Call == test.Call)
                    .Take(4)
                    .FirstOrDefault(one => one.Operation.Code == Code.Isinst && one.IsOnLineOf(test))
                ?? node;
            if (
                node.Operation.IsComparison
                || node.Operation.Code is Code.Isinst or Code.Box
                || node.Operation.Callee?.Name is ['o', 'p', '_', ..] && node.Seen?.Kind == SeenKind.Flag
                || (node.Seen is null && node.Operation.Callee is null && node.Operation.Name is null)
            )
            {
                Array.ForEach(node.Inputs, pending.Enqueue);
            }
            else if (!node.IsConstant && node.Operation.Callee?.Name != "GetTypeFromHandle")
            {
                found.Add(node);
            }

            // A Debug build settles a && b with tests of its own, and then tests the outcome.
            foreach (
                var inner in Tests
                    .In(node.Control)
                    .Except(Tests.In(test.Control))
                    .Where(one => one.IsOnLineOf(test) && node != next)
            )
            {
                Array.ForEach(inner.Inputs, pending.Enqueue);
            }
        }

        return [.. found.Distinct().OrderBy(node => node.Time)];
    }

    /// <summary>Past the compiler's variables and its way to say "not".</summary>
    public static Node Unwrapped(Node node) => Unwrapped(node, out _);

    public static Node Unwrapped(Node node, out bool isNegated)
    {
        isNegated = false;
        while (true)
        {
            if (node is ({ IsTemporary: true } or { Operation.Code: Code.Stloc }) and { Source: { } source })
            {
                node = source;
            }
            else if (
                node
                    is
                {
                    Operation.Code: Code.Ceq,
                    Inputs: [var left, { Operation: { Code: Code.Ldc_I4, Operand: 0 } }]
                }
                && (left.Operation.IsComparison || left.Seen?.Kind == SeenKind.Flag)
            )
            {
                (node, isNegated) = (left, !isNegated);
            }
            else
            {
                return node;
            }
        }
    }

    private static List<Operation> OtherSide(Node test, Predicate<Operation>? bars = null) =>
        test.Call.Routine.Flow.From(
            test.Call.Routine.Flow.SidesOf(test.Operation).Where(side => side != test.WentTo),
            bars
        );

    private static bool OnlyThrows(Node test) =>
        OtherSide(test).FindAll(test.Call.Routine.Flow.Ends) is [_, ..] ends
        && ends.TrueForAll(end => end.Code is not (Code.Ret or Code.Endfinally or Code.Endfilter));

    private static int Nesting(WatchedCall call)
    {
        var levels = 0;
        for (; call is { Onward: null, Via: { } via } && levels <= DeepestHelper; call = via.Call)
        {
            levels++;
        }

        return levels;
    }
}
