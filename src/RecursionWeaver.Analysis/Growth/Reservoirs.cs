using System.Runtime.InteropServices;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>A bounded and fair choice of items for each order of magnitude, so that the rare large ones are kept too.</summary>
internal sealed class Reservoirs<T>
{
    private const int ClassesInDoubling = 4;
    private const int MostInClass = 24;

    private readonly Dictionary<int, (T[] Kept, long Seen)> classes = [];

    /// <summary>Each with the number of items that it stands for.</summary>
    public IEnumerable<(T Item, double Weight)> All =>
        from one in classes.Values
        let count = (int)Math.Min(one.Seen, MostInClass)
        from item in one.Kept.Take(count)
        select (item, one.Seen / (double)count);

    /// <summary>The n-th item of a class is kept with a chance that falls as 1/n.</summary>
    /// <returns>Room for the item if it is to be kept, and else none.</returns>
    public Span<T> Admit(long magnitude)
    {
        var key = magnitude < 2 ? 0 : (int)(Math.Log2(magnitude) * ClassesInDoubling);
        ref var own = ref CollectionsMarshal.GetValueRefOrAddDefault(classes, key, out _);
        own.Kept ??= new T[MostInClass];

        // Scrambled, and not random, so that a trace always gets the same answer.
        var place =
            ++own.Seen <= MostInClass
                ? own.Seen - 1
                : (long)(((ulong)own.Seen * 0x9E37_79B9_7F4A_7C15) >> 20) % own.Seen;
        return place < MostInClass ? own.Kept.AsSpan((int)place, 1) : [];
    }
}
