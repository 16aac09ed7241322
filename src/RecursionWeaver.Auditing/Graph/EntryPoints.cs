namespace RecursionWeaver.Auditing.Graph;

/// <summary>The public methods that lead to a recursion.</summary>
/// <param name="Paths">For each, the nearest first, the methods from it to the cycle.</param>
/// <param name="IsWhole">Whether the search came to its end.</param>
internal sealed record EntryPoints(List<List<SourceMethod>> Paths, bool IsWhole)
{
    private const int Most = 200;

    /// <param name="cycle">The methods of the recursion.</param>
    /// <param name="calls">The graph.</param>
    /// <param name="patience">How many of its nodes to look at.</param>
    public static EntryPoints Of(IEnumerable<SourceMethod> cycle, Calls calls, int patience)
    {
        var next = cycle.Distinct().ToDictionary(method => method, _ => (SourceMethod?)null);
        var (pending, seen, paths) = (
            new Queue<SourceMethod>(next.Keys),
            new HashSet<int>(),
            new List<List<SourceMethod>>()
        );
        while (paths.Count < Most && pending.TryDequeue(out var method))
        {
            if (IsOne(method))
            {
                paths.Add([method]);
                while (next[paths[^1][^1]] is { } callee)
                {
                    paths[^1].Add(callee);
                }
            }

            foreach (
                var caller in seen.Count >= patience ? []
                : method.IsOfCompiler() ? calls.UsersOf(method).Where(user => seen.Add(user.Index))
                : calls.Callers(method, Certainty.Possible, seen.Add)
            )
            {
                if (next.TryAdd(caller, method))
                {
                    pending.Enqueue(caller);
                }

                if (seen.Count >= patience)
                {
                    break;
                }
            }
        }

        return new([.. paths.DistinctBy(path => path[0].Name)], pending.Count == 0 && seen.Count < patience);
    }

    private static bool IsOne(SourceMethod method) =>
        method.Definition.IsVisible() || method.Definition == method.Module.EntryPoint;
}
