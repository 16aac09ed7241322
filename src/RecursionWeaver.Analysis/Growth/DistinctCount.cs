using System.Runtime.InteropServices;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>
/// Counts the different keys in every subtree of a walk, in one pass. Each key counts at its call, and a key that has been
/// met before is taken off again at the deepest call that is above both meetings.
/// </summary>
internal sealed class DistinctCount
{
    private const int MostKeys = 2_000_000;

    private readonly Dictionary<long, long> lastMet = [];
    private readonly List<(long Number, long Count)> path = [];
    private long calls;

    /// <summary>The count of a call is right only if it was not yet open when keys were last forgotten.</summary>
    private long forgottenAt;

    public void Enter() => path.Add((++calls, 0));

    /// <summary>Adds a key to the innermost call, before that has made any other.</summary>
    public void Add(long key, bool onlyIfNew = false)
    {
        if (lastMet.Count == MostKeys)
        {
            lastMet.Clear();
            forgottenAt = calls;
        }

        var open = CollectionsMarshal.AsSpan(path);
        ref var earlier = ref CollectionsMarshal.GetValueRefOrAddDefault(lastMet, key, out _);
        if (onlyIfNew && earlier >= open[0].Number)
        {
            return;
        }

        open[^1].Count++;
        if (earlier >= open[0].Number)
        {
            var (low, high) = (0, open.Length - 1);
            while (low < high)
            {
                var middle = (low + high + 1) / 2;
                (low, high) = open[middle].Number <= earlier ? (middle, high) : (low, middle - 1);
            }

            open[low].Count--;
        }

        earlier = calls;
    }

    public long? Exit()
    {
        var (number, count) = path[^1];
        path.RemoveAt(path.Count - 1);
        if (path.Count > 0)
        {
            CollectionsMarshal.AsSpan(path)[^1].Count += count;
        }

        return number > forgottenAt ? count : null;
    }
}
