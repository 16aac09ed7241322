using RecursionWeaver.Cli.Probing;

namespace RecursionWeaver.Cli.Replaying;

/// <summary>One call of a watched method, as far as it ran.</summary>
/// <param name="routine">Its code.</param>
/// <param name="via">The instruction of the watched caller that led to it.</param>
internal sealed class WatchedCall(Routine routine, Node? via)
{
    private readonly Dictionary<object, Cell> variables = [];

    public Routine Routine => routine;

    public Node? Via => via;

    public List<Node> Nodes { get; } = [];

    /// <summary>The instruction at which it returned, or last yielded.</summary>
    public Node? Result { get; set; }

    /// <summary>For a call of the runaway itself, the instruction that makes the next.</summary>
    public Node? Onward { get; set; }

    /// <summary>What ran before <see cref="Onward"/>, and that itself.</summary>
    public IEnumerable<Node> Before => Onward is null ? Nodes : Nodes.TakeWhile(node => node.Time <= Onward.Time);

    /// <param name="variable">A parameter, a local, or the name of a field of its state machine.</param>
    public Cell CellOf(object variable) =>
        variables.TryGetValue(variable, out var cell) ? cell : variables[variable] = new();
}
