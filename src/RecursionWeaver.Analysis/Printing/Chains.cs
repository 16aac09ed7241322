using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Printing;

/// <summary>Folds the long runs of ancestors that only lead to a match, and never a match itself.</summary>
internal static class Chains
{
    private const int FewestFolded = 30;
    private const int FewestShown = 3;
    private const int MostShown = 20;

    /// <summary>A tree with more events than this, beyond those of its deepest path, is printed as it comes.</summary>
    private const int MostHeld = 100_000;

    /// <param name="events">The matches and their ancestors, in tree order.</param>
    /// <returns>The events that are shown, each with the calls that are folded just above it.</returns>
    public static IEnumerable<(CallEvent Next, List<CallNode>? Folded)> Fold(IEnumerable<CallEvent> events)
    {
        var (held, level, deepest, isHolding) = (new List<CallEvent>(), 0, 0, true);
        foreach (var next in events)
        {
            deepest = Math.Max(deepest, level += next.IsExit ? -1 : 1);
            held.Add(next);
            isHolding &= held.Count <= MostHeld + (2L * deepest);
            if (isHolding && level > 0)
            {
                continue;
            }

            foreach (
                var shown in isHolding && deepest > FewestFolded
                    ? FoldTree(held)
                    : held.Select(one => (one, (List<CallNode>?)null))
            )
            {
                yield return shown;
            }

            held.Clear();
            (deepest, isHolding) = level == 0 ? (0, true) : (deepest, false);
        }
    }

    private static IEnumerable<(CallEvent, List<CallNode>?)> FoldTree(List<CallEvent> tree)
    {
        var children = new Dictionary<CallNode, int>();
        var path = new Stack<CallNode>();
        foreach (var next in tree)
        {
            if (next.IsExit)
            {
                path.Pop();
                continue;
            }

            if (path.TryPeek(out var parent))
            {
                children[parent] = children.GetValueOrDefault(parent) + 1;
            }

            path.Push(next.Call);
        }

        bool IsLink(CallEvent next) =>
            next is { IsExit: false, Call.IsMatch: false } && children.GetValueOrDefault(next.Call) == 1;

        var hidden = new HashSet<CallNode>();
        var folds = new Dictionary<CallNode, List<CallNode>>();
        for (int start = 0, end = 0; start < tree.Count; start = ++end)
        {
            while (IsLink(tree[end]))
            {
                end++;
            }

            if (end - start >= FewestFolded)
            {
                var chain = tree[start..end].ConvertAll(next => next.Call);
                var round = FoldedPath.Of(chain.ConvertAll(call => call.Name));
                var folded = chain[Math.Clamp(round.Start + round.Length, FewestShown, MostShown)..^FewestShown];
                hidden.UnionWith(folds[chain[^FewestShown]] = folded);
            }
        }

        return tree.Where(next => !hidden.Contains(next.Call))
            .Select(next => (next, next.IsExit ? null : folds.GetValueOrDefault(next.Call)));
    }
}
