namespace RecursionWeaver.Counting;

/// <summary>The depth of one method along a chain of async calls or enumerations, and its budget there.</summary>
internal readonly record struct Tally(Budget Budget, int Depth)
{
    public WovenMethod Method => Budget.Method;

    public static Tally First(WovenMethod method) => new(new Budget(method), 0);

    /// <summary>The tallies of a call below this one. Those given stay as they are, for its siblings.</summary>
    /// <param name="others">Those of the other methods on the chain.</param>
    /// <param name="method">The method that is called.</param>
    public (Tally Own, Tally[] Others) Descend(Tally[] others, WovenMethod method)
    {
        if (method == Method)
        {
            return (this with { Depth = Depth + 1 }, others);
        }

        for (var index = 0; index < others.Length; index++)
        {
            if (others[index].Method == method)
            {
                Tally[] rest = [.. others];
                rest[index] = this;
                return (others[index] with { Depth = others[index].Depth + 1 }, rest);
            }
        }

        return (First(method), [.. others, this]);
    }
}
