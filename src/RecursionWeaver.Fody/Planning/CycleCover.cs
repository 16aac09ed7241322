using System.Runtime.CompilerServices;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// Thins out something that a cycle needs only once, such as a stack check. On each cycle it stays with the method
/// that is likely to be called least.
/// </summary>
internal sealed class CycleCover
{
    /// <summary>Bounds the work on any graph. Once it is spent, the remaining holders stay holders.</summary>
    private const int LooksAtEachEdge = 200;

    /// <summary>The nodes that a cycle can pass without meeting a holder.</summary>
    private readonly bool[] isOpen;
    private readonly Dictionary<int, ulong> hubBits = [];
    private readonly CycleSearch forward;
    private readonly CycleSearch backward;

    private CycleCover(bool[] isHolder, RecursiveGroups groups, Certainty least)
    {
        var graph = groups.Graph;
        isOpen = new bool[graph.NodeCount];
        for (var node = 0; node < isOpen.Length; node++)
        {
            isOpen[node] = groups.GroupOf(node, least) is not null && !(node < graph.MethodCount && isHolder[node]);
        }

        var outgoing = Neighbours.Within(groups, least);
        var incoming = outgoing.Reversed();
        (forward, backward) = (new(outgoing, incoming, isOpen), new(incoming, outgoing, isOpen));
        long Ways(int node) => (long)outgoing.CountOf(node) * incoming.CountOf(node);
        foreach (var hub in Enumerable.Range(0, isOpen.Length).OrderByDescending(Ways).Take(CycleSearch.Hubs))
        {
            hubBits[hub] = 1UL << hubBits.Count;
        }

        hubBits.Keys.Where(hub => isOpen[hub]).ToList().ForEach(Open);
    }

    /// <param name="optional">The holders that need it only for their cycles' sake.</param>
    /// <param name="isHolder">For each method, whether it holds it.</param>
    /// <param name="groups">The program's groups.</param>
    /// <param name="least">The least certain calls that count as part of a cycle.</param>
    /// <returns>Those that can go without, since every cycle through them passes a remaining holder.</returns>
    public static List<int> Spare(List<int> optional, bool[] isHolder, RecursiveGroups groups, Certainty least)
    {
        var spared = new List<int>();
        if (optional.Count == 0)
        {
            return spared;
        }

        var cover = new CycleCover(isHolder, groups, least);
        var looksLeft = (long)LooksAtEachEdge * groups.Graph.EdgeCount;
        foreach (var holder in CallFrequency.BusiestFirst(optional, groups.Graph).TakeWhile(_ => looksLeft > 0))
        {
            if (!cover.IsOnOpenCycle(holder))
            {
                cover.Open(holder);
                spared.Add(holder);
            }

            looksLeft -= cover.forward.Looks + cover.backward.Looks;
        }

        return spared;
    }

    /// <summary>For the node at which the last search started, or for any before the first.</summary>
    private void Open(int node)
    {
        isOpen[node] = true;
        hubBits.TryGetValue(node, out var own);
        forward.Add(node, own | forward.HubsBeforeStart);
        backward.Add(node, own | backward.HubsBeforeStart);
    }

    /// <summary>Either direction settles it, and one is usually far shorter, so they take turns.</summary>
    [MethodImpl(Hot.FromStart)]
    private bool IsOnOpenCycle(int node)
    {
        forward.Start(node);
        backward.Start(node);
        if ((forward.HubsBeforeStart & backward.HubsBeforeStart) != 0)
        {
            return true;
        }

        while (!forward.IsExhausted && !backward.IsExhausted)
        {
            if (forward.LooksAfterStep <= backward.LooksAfterStep ? forward.Step(backward) : backward.Step(forward))
            {
                return true;
            }
        }

        return false;
    }
}
