using System.Runtime.CompilerServices;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>The nodes next to each node, in one array, since half a million small ones would keep the collector busy.</summary>
/// <param name="Starts">For each node, and for one more, where its neighbours begin.</param>
/// <param name="Nodes">The neighbours.</param>
internal sealed record Neighbours(int[] Starts, int[] Nodes)
{
    /// <summary>A cycle stays within one group, so the other edges need not be searched.</summary>
    [MethodImpl(Hot.FromStart)]
    public static Neighbours Within(RecursiveGroups groups, Certainty least)
    {
        var edges = groups.Graph.Outgoing;
        var (starts, count) = (new int[edges.Length + 1], 0);
        var nodes = new int[edges.Where((_, node) => groups.GroupOf(node, least) is not null).Sum(own => own.Length)];
        for (var node = 0; node < edges.Length; starts[++node] = count)
        {
            var group = groups.GroupOf(node, least);
            foreach (var edge in group is null ? [] : edges[node])
            {
                if (edge.Certainty <= least && groups.GroupOf(edge.Node, least) == group)
                {
                    nodes[count++] = edge.Node;
                }
            }
        }

        return new(starts, nodes);
    }

    public int CountOf(int node) => Starts[node + 1] - Starts[node];

    [MethodImpl(Hot.FromStart)]
    public Neighbours Reversed()
    {
        var (starts, nodes) = (new int[Starts.Length], new int[Starts[Starts.Length - 1]]);
        for (var at = 0; at < nodes.Length; at++)
        {
            starts[Nodes[at]]++;
        }

        for (var node = 1; node < starts.Length; node++)
        {
            starts[node] += starts[node - 1];
        }

        for (var (from, at) = (0, 0); at < nodes.Length; at++)
        {
            while (at == Starts[from + 1])
            {
                from++;
            }

            nodes[--starts[Nodes[at]]] = from;
        }

        return new(starts, nodes);
    }
}
