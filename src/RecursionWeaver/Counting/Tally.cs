namespace RecursionWeaver.Counting;

/// <summary>The depth of one method along a chain of async calls or enumerations, and its budget there.</summary>
internal readonly record struct Tally(Budget Budget, int Depth)
{
    public WovenMethod Method => Budget.Method;

    public static Tally First(WovenMethod method) => new(new Budget(method), 0);

    /// <summary>The tallies of a call below one of another method, its own first.</summary>
    /// <param name="callers">Those of the caller, which stay as they are for its other children.</param>
    /// <param name="depth">The caller's depth, which its own tally may be behind.</param>
    /// <param name="method">The method that is called.</param>
    public static Tally[] Below(Tally[] callers, int depth, WovenMethod method)
    {
        var place = 1;
        while (place < callers.Length && callers[place].Method != method)
        {
            place++;
        }

        var tallies = new Tally[Math.Max(callers.Length, place + 1)];
        callers.CopyTo(tallies, 0);
        tallies[0] = place < callers.Length ? callers[place] with { Depth = callers[place].Depth + 1 } : First(method);
        tallies[place] = callers[0] with { Depth = depth };
        return tallies;
    }
}
