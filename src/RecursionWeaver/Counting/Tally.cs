namespace RecursionWeaver.Counting;

/// <summary>The depth of one method along a chain of async calls or enumerations, and its budget there.</summary>
internal readonly record struct Tally(WovenMethod Method, int Depth, Budget Budget)
{
    /// <summary>The tallies of a new call. Those of its caller stay as they are, for its siblings.</summary>
    public static Tally[] Descend(Tally[] callers, WovenMethod method, out Tally own)
    {
        for (var index = 0; index < callers.Length; index++)
        {
            if (callers[index].Method == method)
            {
                Tally[] deeper = [.. callers];
                deeper[index] = own = callers[index] with { Depth = callers[index].Depth + 1 };
                return deeper;
            }
        }

        own = new Tally(method, 0, new Budget(method));
        return [.. callers, own];
    }
}
