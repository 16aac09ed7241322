using RecursionWeaver.Weaving.Concurrency;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>The groups of methods that can reach each other, at each level of certainty.</summary>
internal sealed class RecursiveGroups
{
    private readonly int[][] groups;
    private readonly Dictionary<int, int>?[] sizes = new Dictionary<int, int>?[(int)Certainty.Outside + 1];

    public RecursiveGroups(CallGraph graph)
    {
        Graph = graph;
        var edges = graph.Outgoing;
        groups = Cores.Select(
            (Certainty[])Enum.GetValues(typeof(Certainty)),
            _ => 0,
            least => new ComponentFinder(edges).Find(least)
        );
    }

    public CallGraph Graph { get; }

    /// <summary>The surest kind of cycle that a method is on, if any.</summary>
    public Certainty? Through(int method)
    {
        for (var certainty = Certainty.Certain; certainty <= Certainty.Outside; certainty++)
        {
            if (GroupOf(method, certainty) is not null)
            {
                return certainty;
            }
        }

        return null;
    }

    /// <summary>The indexes of the instructions of a method from which calls of this certainty can come back to it.</summary>
    public IEnumerable<(int Index, Edge Edge)> CallsBack(int method, Certainty certainty) =>
        GroupOf(method, certainty) is { } group
            ? Graph
                .CallsOf(method)
                .Where(call => call.Edge.Certainty <= certainty && GroupOf(call.Edge.Node, certainty) == group)
            : [];

    /// <summary>The same number for all nodes of one group, or null for a node on no cycle.</summary>
    public int? GroupOf(int node, Certainty certainty) =>
        groups[(int)certainty][node] is not ComponentFinder.None and var group ? group : null;

    /// <summary>How many nodes the node's group has.</summary>
    public int SizeOfGroup(int node, Certainty certainty) =>
        GroupOf(node, certainty) is { } group
            ? (
                sizes[(int)certainty] ??= groups[(int)certainty]
                    .GroupBy(one => one)
                    .ToDictionary(one => one.Key, one => one.Count())
            )[group]
            : 0;
}
