using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Replaying;

/// <summary>A variable or a field of one object, with the value that it was last given.</summary>
internal sealed class Cell
{
    public Node? Value { get; set; }
}

/// <summary>The tests whose outcome has led to an instruction, the latest first.</summary>
internal sealed record Tests(Node Branch, Tests? Earlier)
{
    public static IEnumerable<Node> In(Tests? tests)
    {
        for (; tests is not null; tests = tests.Earlier)
        {
            yield return tests.Branch;
        }
    }
}

/// <summary>One execution of an instruction, with where its operands came from.</summary>
internal sealed class Node(WatchedCall call, Operation operation, Node[] inputs, int time)
{
    public WatchedCall Call => call;

    public Operation Operation => operation;

    public Node[] Inputs => inputs;

    public int Time => time;

    /// <summary>The value that it gave, if a probe saw that.</summary>
    public Seen? Seen { get; set; }

    /// <summary>The instruction whose value it only hands on: a store, an argument, or a callee's result.</summary>
    public Node? Source { get; set; }

    /// <summary>What it points to, if it gives an address.</summary>
    public Cell? Cell { get; set; }

    public Tests? Control { get; init; }

    /// <summary>The watched methods that ran directly below it.</summary>
    public List<WatchedCall>? Callees { get; set; }

    /// <summary>For a branch, the instruction at which it went on.</summary>
    public int WentTo { get; set; } = -1;

    /// <summary>The exception that left it, and reached a handler of the same call.</summary>
    public Seen? Threw { get; set; }

    /// <summary>Whether it is the weaver's or the compiler's work, or was computed from that.</summary>
    public bool IsPlumbing { get; set; }

    /// <summary>Whether it only stands for what a call has put into an <c>out</c> or <c>ref</c> argument.</summary>
    public bool IsOutput { get; init; }

    public bool IsConstant => operation.Code is (>= Code.Ldc_I4 and <= Code.Ldc_R8) or Code.Ldnull or Code.Ldstr;

    /// <summary>It, and all that have handed its value on. The last is the one that read, made or computed it.</summary>
    public IEnumerable<Node> Handovers()
    {
        for (var node = this; node is not null; node = node.Source)
        {
            yield return node;
        }
    }

    public bool IsOnLineOf(Node other) =>
        call == other.Call && operation.Statement.IsSameLine(other.Operation.Statement);

    /// <summary>Whether it only reads or writes a variable that the compiler has made.</summary>
    public bool IsTemporary => operation is { Name: null, Operand: VariableDefinition or FieldReference } && !IsOutput;

    /// <summary>For a store into a field, the instruction that names it. That of a struct may be written through its address.</summary>
    public Operation? FieldWritten =>
        operation.IsFieldStore ? operation
        : operation.Code is Code.Stobj or (>= Code.Stind_Ref and <= Code.Stind_R8)
        && inputs is [{ Operation: { Code: Code.Ldflda or Code.Ldsflda } address }, _]
            ? address
        : null;

    public Node Origin => Handovers().Last();

    /// <summary>What its value, or the outcome of its test, depends on. The nearest come first.</summary>
    public List<Node> Slice()
    {
        const int Most = 250;
        var (found, met) = (new List<Node> { this }, new HashSet<Node> { this });
        for (var at = 0; at < found.Count && found.Count < Most; at++)
        {
            var node = found[at];
            var results = node.Callees?.Select(callee => callee.Result).OfType<Node>().TakeLast(3) ?? [];
            var reasons = Tests
                .In(node.Control)
                .Where(test => node == node.Call.Result || (node != this && test.IsOnLineOf(node)));
            var operands = node.Source is { } source
                ? [source, .. node.Callees is null ? node.Inputs : []]
                : node.Inputs;
            found.AddRange(operands.Concat(results).Concat(reasons).Where(one => !one.IsPlumbing && met.Add(one)));
        }

        return found;
    }
}
