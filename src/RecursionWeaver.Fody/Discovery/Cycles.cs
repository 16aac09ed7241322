namespace RecursionWeaver.Weaving.Discovery;

/// <summary>The groups of methods that can reach each other, at each level of certainty.</summary>
internal sealed class Cycles
{
    private const int None = -1;

    /// <summary>
    /// Loose calls tie most of a large library into one group. Tracing all that would bury the recursion.
    /// </summary>
    private const int MostLooselyTraced = 40;

    private readonly int[][] groups;
    private readonly int[] looseMembers;

    public Cycles(CallGraph graph)
    {
        Graph = graph;
        groups = [.. Enum.GetValues(typeof(Certainty)).Cast<Certainty>().Select(certainty => Find(graph, certainty))];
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
        groups[(int)certainty][node] is not None and var group ? group : null;

    /// <summary>Tarjan's strongly connected components, with an explicit stack.</summary>
    private static int[] Find(CallGraph graph, Certainty least)
    {
        var (count, edges) = (graph.NodeCount, graph.Outgoing);
        var (order, lowest, nextEdge) = (new int[count], new int[count], new int[count]);
        var (isClosed, callsItself) = (new bool[count], new bool[count]);
        var group = Enumerable.Repeat(None, count).ToArray();
        var (path, open) = (new Stack<int>(), new Stack<int>());
        var visited = 0;

        void Visit(int node)
        {
            order[node] = lowest[node] = ++visited;
            path.Push(node);
            open.Push(node);
        }

        void Close(int root)
        {
            var isCycle = open.Peek() != root || callsItself[root];
            int member;
            do
            {
                isClosed[member = open.Pop()] = true;
                group[member] = isCycle ? root : None;
            } while (member != root);
        }

        foreach (var start in Enumerable.Range(0, count).Where(node => order[node] == 0))
        {
            for (Visit(start); path.Count > 0; )
            {
                var node = path.Peek();
                if (nextEdge[node] == edges[node].Length)
                {
                    path.Pop();
                    if (lowest[node] == order[node])
                    {
                        Close(node);
                    }
                    else
                    {
                        lowest[path.Peek()] = Math.Min(lowest[path.Peek()], lowest[node]);
                    }
                }
                else if (edges[node][nextEdge[node]++] is var (target, certainty) && certainty <= least)
                {
                    callsItself[node] |= target == node;
                    if (order[target] == 0)
                    {
                        Visit(target);
                    }
                    else if (!isClosed[target])
                    {
                        lowest[node] = Math.Min(lowest[node], order[target]);
                    }
                }
            }
        }

        return group;
    }
}
