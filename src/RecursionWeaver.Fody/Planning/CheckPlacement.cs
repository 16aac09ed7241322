using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// One stack check serves a whole cycle. In a large group of methods, this keeps just enough of them that every cycle
/// has one: those at which a depth-first search closes a cycle.
/// </summary>
internal static class CheckPlacement
{
    /// <summary>
    /// A smaller group keeps all its checks, so that a refusal comes from the method one would expect.
    /// </summary>
    private const int SmallestThinned = 9;

    private const int RoomyInstructions = 40;
    private const int MostPasses = 12;

    public static IEnumerable<MethodPlan> Thin(List<MethodPlan> plans, Cycles cycles, HashSet<SourceMethod> demanded)
    {
        var graph = cycles.Graph;
        var (isOptional, isChecked) = (new bool[graph.NodeCount], new bool[graph.NodeCount]);
        foreach (var group in plans.GroupBy(plan => cycles.GroupOf(plan.Source.Index, Certainty.Remote)))
        {
            var isLarge = group.Key is not null && group.Count() >= SmallestThinned;
            foreach (var plan in group)
            {
                // An iterator is also entered through Dispose, on paths that the graph does not tell apart.
                var isNeeded =
                    !isLarge
                    || plan.Records
                    || plan.Counts
                    || plan.Source.Machine is not null
                    || demanded.Contains(plan.Source);
                (isNeeded ? isChecked : isOptional)[plan.Source.Index] = true;
            }
        }

        // Checks on the surest cycles also cut most far-fetched ones. In a small method one would prevent inlining.
        var isRoomy = new bool[graph.NodeCount];
        plans.ForEach(plan =>
            isRoomy[plan.Source.Index] =
                isOptional[plan.Source.Index] && plan.Source.Logic.Body.Instructions.Count >= RoomyInstructions
        );
        foreach (var certainty in (Certainty[])[Certainty.Certain, Certainty.Possible, Certainty.Remote])
        {
            BreakCycles(graph, certainty, isRoomy, isChecked);
            BreakCycles(graph, certainty, isRoomy, isChecked);
        }

        for (var passes = 1; BreakCycles(graph, Certainty.Remote, isOptional, isChecked); passes++)
        {
            if (passes == MostPasses)
            {
                return plans;
            }
        }

        return plans.Select(plan => isChecked[plan.Source.Index] ? plan : plan with { ChecksStack = false });
    }

    /// <returns>Whether any check was added.</returns>
    private static bool BreakCycles(CallGraph graph, Certainty least, bool[] isOptional, bool[] isChecked)
    {
        var nextEdge = new int[graph.NodeCount];
        var isVisited = (bool[])isChecked.Clone();
        var placeOnPath = new int[graph.NodeCount];
        var path = new List<int>();
        var added = false;

        void Visit(int node)
        {
            isVisited[node] = true;
            path.Add(node);
            placeOnPath[node] = path.Count;
        }

        foreach (
            var start in Enumerable.Range(0, graph.MethodCount).Where(node => isOptional[node] && !isVisited[node])
        )
        {
            for (Visit(start); path.Count > 0;)
            {
                var node = path[path.Count - 1];
                if (nextEdge[node] == graph.DegreeOf(node) || isChecked[node])
                {
                    placeOnPath[node] = 0;
                    path.RemoveAt(path.Count - 1);
                }
                else if (graph.Edge(node, nextEdge[node]++) is var (target, certainty) && certainty > least)
                {
                    continue;
                }
                else if (!isVisited[target])
                {
                    Visit(target);
                }
                else if (placeOnPath[target] > 0 && !isChecked[target])
                {
                    // A check at either end breaks every cycle that uses this edge.
                    // One in between may need another pass.
                    var place =
                        isOptional[target] && !isOptional[node]
                            ? placeOnPath[target] - 1
                            : path.FindLastIndex(path.Count - 1, path.Count - placeOnPath[target] + 1, member =>
                                isOptional[member]
                            );
                    if (place >= 0 && !isChecked[path[place]])
                    {
                        added = isChecked[path[place]] = true;
                    }
                }
            }
        }

        return added;
    }
}
