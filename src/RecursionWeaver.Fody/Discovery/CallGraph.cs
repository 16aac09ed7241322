namespace RecursionWeaver.Weaving.Discovery;

/// <param name="Node">The node at the other end.</param>
/// <param name="Certainty">How sure the call is.</param>
internal readonly record struct Edge(int Node, Certainty Certainty);

/// <summary>
/// The first nodes are the program's methods. The others are junctions, such as "any override of this method",
/// which keep the number of edges linear.
/// </summary>
internal sealed class CallGraph(int methodCount)
{
    private readonly List<(int From, Edge Edge)> edges = [];

    /// <summary>The latest edge into each node. A body is read in one go, so this shows most repeats.</summary>
    private readonly List<Edge?> latestInto = [.. new Edge?[methodCount]];

    public int MethodCount { get; } = methodCount;

    public int NodeCount => latestInto.Count;

    public int EdgeCount => edges.Count;

    /// <summary>The edges that leave each node. Asking for them ends the building of the graph.</summary>
    public Edge[][] Outgoing => field ??= ByNode(reversed: false);

    /// <summary>The edges that reach each node.</summary>
    public Edge[][] Incoming => field ??= ByNode(reversed: true);

    public int AddJunction()
    {
        latestInto.Add(null);
        return NodeCount - 1;
    }

    public void Add(int from, int to, Certainty certainty)
    {
        if (latestInto[to] is not { } latest || latest.Node != from || latest.Certainty > certainty)
        {
            latestInto[to] = new Edge(from, certainty);
            edges.Add((from, new Edge(to, certainty)));
        }
    }

    private Edge[][] ByNode(bool reversed)
    {
        var counts = new int[NodeCount];
        foreach (var (from, edge) in edges)
        {
            counts[reversed ? edge.Node : from]++;
        }

        var byNode = Array.ConvertAll(counts, count => count == 0 ? [] : new Edge[count]);
        foreach (var (from, edge) in edges)
        {
            var (node, other) = reversed ? (edge.Node, from) : (from, edge.Node);
            byNode[node][byNode[node].Length - counts[node]--] = new Edge(other, edge.Certainty);
        }

        return byNode;
    }
}
