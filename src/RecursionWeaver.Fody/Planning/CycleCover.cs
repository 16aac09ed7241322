using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// Tracks which methods hold a stack check. Of the holders on a cycle, the last that is offered to
/// <see cref="TrySpare"/> keeps it.
/// </summary>
internal sealed class CycleCover
{
    /// <summary>Bounds the work on any graph. Once it is spent, the remaining holders stay holders.</summary>
    private const int LooksAtEachEdge = 200;

    private readonly bool[] isOpen;
    private readonly Search forward;
    private readonly Search backward;
    private long looksLeft;

    public CycleCover(Cycles cycles, IEnumerable<int> holders)
    {
        var graph = cycles.Graph;
        isOpen = new bool[graph.NodeCount];
        for (var node = 0; node < isOpen.Length; node++)
        {
            isOpen[node] = cycles.GroupOf(node, Certainty.Remote) is not null;
        }

        foreach (var holder in holders)
        {
            isOpen[holder] = false;
        }

        forward = new Search(graph.Outgoing, isOpen);
        backward = new Search(graph.Incoming, isOpen);
        looksLeft = (long)LooksAtEachEdge * graph.EdgeCount;
    }

    /// <summary>Releases a holder if every cycle through it passes another one.</summary>
    public bool TrySpare(int holder)
    {
        if (looksLeft <= 0)
        {
            return false;
        }

        isOpen[holder] = !IsOnOpenCycle(holder);
        looksLeft -= forward.Looks + backward.Looks;
        return isOpen[holder];
    }

    /// <summary>Either direction settles it, and one is usually far shorter, so they take turns.</summary>
    private bool IsOnOpenCycle(int node)
    {
        forward.Start(node);
        backward.Start(node);
        while (!forward.IsExhausted && !backward.IsExhausted)
        {
            if (forward.LooksAfterStep <= backward.LooksAfterStep ? forward.Step(backward) : backward.Step(forward))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A breadth-first search in one direction, through the nodes that are not holders.</summary>
    private sealed class Search(Edge[][] edges, bool[] isOpen)
    {
        private readonly int[] reachedIn = new int[edges.Length];
        private readonly int[] queue = new int[edges.Length];
        private int round;
        private int next;
        private int end;

        public int Looks { get; private set; }

        public int LooksAfterStep => Looks + edges[queue[next]].Length;

        public bool IsExhausted => next == end;

        public void Start(int node)
        {
            (next, end, Looks) = (0, 1, 0);
            queue[0] = node;
            reachedIn[node] = ++round;
        }

        /// <summary>Follows the edges of one more node, and tells whether that met the other search.</summary>
        public bool Step(Search other)
        {
            Looks = LooksAfterStep;
            foreach (var edge in edges[queue[next++]])
            {
                var node = edge.Node;
                if (other.reachedIn[node] == round)
                {
                    return true;
                }

                if (isOpen[node] && reachedIn[node] != round)
                {
                    reachedIn[node] = round;
                    queue[end++] = node;
                }
            }

            return false;
        }
    }
}
