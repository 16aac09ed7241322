namespace RecursionWeaver.Weaving.Discovery;

/// <summary>The groups of methods that can reach each other, at each level of certainty.</summary>
internal sealed class Cycles
{
    /// <summary>
    /// Loose calls tie most of a large library into one group. Tracing all that would bury the recursion.
    /// </summary>
    private const int MostLooselyTraced = 40;

    private readonly int[][] groups;
    private readonly int[] looseMembers;

    public Cycles(CallGraph graph)
    {
        Graph = graph;
        groups = Array.ConvertAll(
            (Certainty[])Enum.GetValues(typeof(Certainty)),
            new ComponentFinder(graph.Outgoing).Find
        );
        looseMembers = new int[graph.NodeCount];
        for (var method = 0; method < graph.MethodCount; method++)
        {
            if (Through(method) == Certainty.Loose)
            {
                looseMembers[groups[(int)Certainty.Loose][method]]++;
            }
        }
    }

    public CallGraph Graph { get; }

    /// <summary>The surest kind of cycle that a method is on, if any.</summary>
    public Certainty? Through(int method)
    {
        for (var certainty = Certainty.Certain; certainty <= Certainty.Remote; certainty++)
        {
            if (GroupOf(method, certainty) is not null)
            {
                return certainty;
            }
        }

        return null;
    }

    /// <summary>
    /// Whether a method is likely enough to recurse that its calls belong in a trace. Others are only guarded.
    /// </summary>
    public bool IsWorthTracing(int method) =>
        Through(method) switch
        {
            Certainty.Certain or Certainty.Possible => true,
            Certainty.Loose => looseMembers[groups[(int)Certainty.Loose][method]] <= MostLooselyTraced,
            _ => false,
        };

    /// <summary>The same number for all nodes of one group, or null for a node on no cycle.</summary>
    public int? GroupOf(int node, Certainty certainty) =>
        groups[(int)certainty][node] is not ComponentFinder.None and var group ? group : null;
}
