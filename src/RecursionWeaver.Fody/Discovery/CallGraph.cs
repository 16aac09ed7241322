namespace RecursionWeaver.Weaving.Discovery;

/// <summary>How sure it is that a call can happen. Each level includes those before it.</summary>
internal enum Certainty
{
    /// <summary>A call whose target is fixed.</summary>
    Certain,

    /// <summary>Through a virtual method, a delegate or a callback, where the types fit closely.</summary>
    Possible,

    /// <summary>
    /// Where they fit only loosely, as with <c>ToString</c> on an <c>object</c>, or through reflection.
    /// </summary>
    Loose,

    /// <summary>
    /// Into any iterator from any <c>foreach</c>, or into any extension point of a library that is called.
    /// </summary>
    Remote,
}

/// <summary>
/// The first nodes are the program's methods. The others are junctions, such as "any override of this method",
/// which keep the number of edges linear.
/// </summary>
internal sealed class CallGraph(int methodCount)
{
    private const int CertaintyBits = 2;

    private readonly List<List<int>?> edges = [.. new List<int>?[methodCount]];

    public int MethodCount => methodCount;

    public int NodeCount => edges.Count;

    public int AddJunction()
    {
        edges.Add(null);
        return edges.Count - 1;
    }

    public void Add(int from, int to, Certainty certainty)
    {
        var outgoing = edges[from] ??= [];
        var edge = (to << CertaintyBits) | (int)certainty;
        if (outgoing.Count == 0 || outgoing[outgoing.Count - 1] != edge)
        {
            outgoing.Add(edge);
        }
    }

    public int DegreeOf(int node) => edges[node]?.Count ?? 0;

    public (int Target, Certainty Certainty) Edge(int node, int index) =>
        (edges[node]![index] >> CertaintyBits, (Certainty)(edges[node]![index] & ((1 << CertaintyBits) - 1)));
}
