namespace RecursionWeaver.Text;

/// <summary>The cycle that dominates a path of calls.</summary>
/// <param name="Start">The index at which one turn of the cycle begins.</param>
/// <param name="Length">The number of calls in one turn.</param>
/// <param name="Repeats">How often the cycle's busiest method recurs, in turns.</param>
internal readonly record struct FoldedPath(int Start, int Length, int Repeats)
{
    private const int LongestPeriod = 128;

    /// <param name="path">Method names, outermost first. Not empty.</param>
    /// <param name="member">A method known to be on the cycle, if any.</param>
    public static FoldedPath Of(IReadOnlyList<string> path, string? member = null)
    {
        member ??= MostFrequent(path);
        var places = Enumerable.Range(0, path.Count).Where(index => path[index] == member).ToList();
        if (places.Count < 2)
        {
            return new FoldedPath(path.Count - 1, 1, 1);
        }

        // The middle is the most regular part: the way in and the last steps often differ from the cycle.
        var middle = (places.Count - 1) / 2;
        var anchor = places[middle];
        var (start, length, covered) = (anchor, places[middle + 1] - anchor, 0);
        for (var next = middle + 1; next < places.Count && places[next] - anchor <= LongestPeriod; next++)
        {
            var period = places[next] - anchor;
            if (covered * 2 >= path.Count)
            {
                // No other period can cover twice as much.
                break;
            }

            var (first, last) = Run(path, anchor, period);
            if (last - first >= period && last - first > covered * 2)
            {
                (start, length, covered) = (first, period, last - first);
            }
        }

        var perTurn = Enumerable.Range(start, length).Count(index => path[index] == member);
        return new FoldedPath(start, length, places.Count / perTurn);
    }

    private static (int First, int Last) Run(IReadOnlyList<string> path, int anchor, int period)
    {
        int first = anchor,
            last = anchor;
        while (first > 0 && path[first - 1] == path[first - 1 + period])
        {
            first--;
        }

        while (last + period < path.Count && path[last] == path[last + period])
        {
            last++;
        }

        return (first, last);
    }

    private static string MostFrequent(IReadOnlyList<string> path)
    {
        var counts = new Dictionary<string, int>();
        var (best, most) = (path[0], 0);
        foreach (var name in path)
        {
            var count = counts[name] = counts.TryGetValue(name, out var before) ? before + 1 : 1;
            (best, most) = count >= most ? (name, count) : (best, most);
        }

        return best;
    }
}
