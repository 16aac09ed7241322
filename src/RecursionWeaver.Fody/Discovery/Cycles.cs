namespace RecursionWeaver.Weaving.Discovery;

/// <summary>The groups of methods that can reach each other, at each level of certainty.</summary>
internal sealed class Cycles
{
    private const int None = -1;

    private readonly int[][] groups;

    public Cycles(CallGraph graph)
    {
        Graph = graph;
        groups = [Find(graph, Certainty.Certain), Find(graph, Certainty.Possible), Find(graph, Certainty.Remote)];
    }

    public CallGraph Graph { get; }

    /// <summary>The surest kind of cycle that a method is on, if any.</summary>
    public Certainty? Through(SourceMethod method) =>
        Array.FindIndex(groups, level => level[method.Index] != None) is >= 0 and var surest ? (Certainty)surest : null;

    /// <summary>The same number for all nodes of one group, or null for a node on no cycle.</summary>
    public int? GroupOf(int node, Certainty certainty) => groups[(int)certainty][node] is not None and var group ? group : null;

    /// <summary>Tarjan's strongly connected components, with an explicit stack.</summary>
    private static int[] Find(CallGraph graph, Certainty least)
    {
        var count = graph.NodeCount;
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
            }
            while (member != root);
        }

        foreach (var start in Enumerable.Range(0, count).Where(node => order[node] == 0))
        {
            for (Visit(start); path.Count > 0;)
            {
                var node = path.Peek();
                if (nextEdge[node] == graph.DegreeOf(node))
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
                else if (graph.Edge(node, nextEdge[node]++) is var (target, certainty) && certainty <= least)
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
