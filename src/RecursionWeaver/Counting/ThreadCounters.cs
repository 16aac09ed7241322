using System.Runtime.CompilerServices;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Counting;

/// <summary>This thread's counters, by the slots of their methods.</summary>
internal static class ThreadCounters
{
    [ThreadStatic]
    private static ICounter?[]? counters;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ICounter? At(int slot) => counters is { } all && (uint)slot < (uint)all.Length ? all[slot] : null;

    public static T Add<T>(int slot, T counter)
        where T : ICounter
    {
        if (counters is null || slot >= counters.Length)
        {
            Array.Resize(ref counters, slot + (slot / 4) + 8);
        }

        counters[slot] = counter;
        return counter;
    }

    /// <summary>Makes every counter take the slow path, and gives the budgets of those now recursing.</summary>
    public static List<Budget> Alert()
    {
        var recursing = new List<Budget>();
        foreach (var counter in counters ?? [])
        {
            counter?.Calls.SafeAbove = StackBounds.Ceiling;
            if (counter?.Calls.Count > 1)
            {
                recursing.Add(counter.Calls.Budget);
            }
        }

        return recursing;
    }

    public static ICounter?[]? Exchange(ICounter?[]? replacement)
    {
        (var previous, counters) = (counters, replacement);
        return previous;
    }
}
