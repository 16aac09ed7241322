using System.Runtime.CompilerServices;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// One direction of a breadth-first search for a cycle, through open nodes. It also knows which of 64 hubs lead to each
/// node in that direction. What a hub leads to cannot lead to a start that the hub does not, which cuts most searches short.
/// </summary>
internal sealed class CycleSearch(int[][] edges, int[][] reversed, bool[] isOpen)
{
    public const int Hubs = 64;

    private readonly int[] reachedIn = new int[edges.Length];
    private readonly int[] queue = new int[edges.Length];
    private readonly Stack<int> changed = new();

    /// <summary>A bit for each hub. None for a node that is not open.</summary>
    private readonly ulong[] hubsBefore = new ulong[edges.Length];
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
        (next, end, Looks, LooksAfterStep, HubsBeforeStart) = (0, 1, 0, edges[node].Length, 0);
        queue[0] = node;
        reachedIn[node] = ++round;
        foreach (var previous in reversed[node])
        {
            HubsBeforeStart |= hubsBefore[previous];
        }
    }

    /// <summary>Follows the edges of one more node, and tells whether that met the other search.</summary>
    [MethodImpl(Hot.FromStart)]
    public bool Step(CycleSearch other)
    {
        Looks = LooksAfterStep;
        foreach (var node in edges[queue[next++]])
        {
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

        LooksAfterStep += IsExhausted ? 0 : edges[queue[next]].Length;
        return false;
    }

    /// <summary>Notes that these hubs lead to an open node, and so to all that it leads to.</summary>
    [MethodImpl(Hot.FromStart)]
    public void Spread(int first, ulong hubs)
    {
        hubsBefore[first] |= hubs;
        for (changed.Push(first); changed.Count > 0;)
        {
            foreach (var node in edges[changed.Pop()])
            {
                if (isOpen[node] && (hubs & ~hubsBefore[node]) != 0)
                {
                    hubsBefore[node] |= hubs;
                    changed.Push(node);
                }
            }
        }
    }
}
