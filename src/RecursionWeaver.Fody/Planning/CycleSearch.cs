using System.Runtime.CompilerServices;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// One direction of a breadth-first search for a cycle, through open nodes. It also knows which of 64 hubs lead to each
/// node in that direction. What a hub leads to cannot lead to a start that the hub does not, which cuts most searches short.
/// </summary>
internal sealed class CycleSearch(Neighbours edges, Neighbours reversed, bool[] isOpen)
{
    public const int Hubs = 64;

    private readonly int[] reachedIn = new int[isOpen.Length];
    private readonly int[] queue = new int[isOpen.Length];
    private readonly Queue<int> changed = new();
    private readonly bool[] isChanged = new bool[isOpen.Length];

    /// <summary>A bit for each hub. None for a node that is not open.</summary>
    private readonly ulong[] hubsBefore = new ulong[isOpen.Length];
    private int round;
    private int next;
    private int end;

    /// <summary>The hubs that lead to the start.</summary>
    public ulong HubsBeforeStart { get; private set; }

    public int Looks { get; private set; }

    public int LooksAfterStep { get; private set; }

    public bool IsExhausted => next == end;

    [MethodImpl(Hot.FromStart)]
    public void Start(int node)
    {
        Spread();
        (next, end, Looks, LooksAfterStep, HubsBeforeStart) = (0, 1, 0, edges.CountOf(node), 0);
        queue[0] = node;
        reachedIn[node] = ++round;
        for (var at = reversed.Starts[node]; at < reversed.Starts[node + 1]; at++)
        {
            HubsBeforeStart |= hubsBefore[reversed.Nodes[at]];
        }
    }

    /// <summary>Follows the edges of one more node, and tells whether that met the other search.</summary>
    [MethodImpl(Hot.FromStart)]
    public bool Step(CycleSearch other)
    {
        Looks = LooksAfterStep;
        var from = queue[next++];
        for (var (at, last) = (edges.Starts[from], edges.Starts[from + 1]); at < last; at++)
        {
            var node = edges.Nodes[at];
            if (other.reachedIn[node] == round)
            {
                return true;
            }

            if (isOpen[node] && reachedIn[node] != round && (hubsBefore[node] & ~HubsBeforeStart) == 0)
            {
                reachedIn[node] = round;
                queue[end++] = node;
            }
        }

        LooksAfterStep += IsExhausted ? 0 : edges.CountOf(queue[next]);
        return false;
    }

    /// <summary>Notes that these hubs lead to an open node.</summary>
    public void Add(int node, ulong hubs)
    {
        hubsBefore[node] |= hubs;
        if (!isChanged[node])
        {
            isChanged[node] = true;
            changed.Enqueue(node);
        }
    }

    /// <summary>Passes what was added on to all that it leads to.</summary>
    [MethodImpl(Hot.FromStart)]
    private void Spread()
    {
        while (changed.Count > 0)
        {
            var from = changed.Dequeue();
            (var hubs, isChanged[from]) = (hubsBefore[from], false);
            for (var (at, last) = (edges.Starts[from], edges.Starts[from + 1]); at < last; at++)
            {
                if (edges.Nodes[at] is var node && isOpen[node] && (hubs & ~hubsBefore[node]) != 0)
                {
                    Add(node, hubs);
                }
            }
        }
    }
}
