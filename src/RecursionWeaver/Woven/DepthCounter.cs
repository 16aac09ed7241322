using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Guards;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. The active calls of one method on one thread, with the stack check built in.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
public sealed class DepthCounter
{
    [ThreadStatic]
    private static DepthCounter?[]? counters;

    private readonly Budget budget;
    private readonly int maxDepth;
    private int active;

    /// <summary><see cref="StackBounds.Ceiling"/> while every call needs a closer look.</summary>
    private nuint safeAbove;

    private DepthCounter(Site site)
    {
        budget = new Budget(site);
        maxDepth = site.Options.MaxDepth == MethodOptions.Unlimited ? int.MaxValue : site.Options.MaxDepth;
    }

    /// <summary>Counts a call, or throws <see cref="RecursionLimitException"/> and counts nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DepthCounter Enter(WovenModule module, int method)
    {
        var all = counters;
        var slot = module.FirstSlot + method;
        if (
            all is not null
            && (uint)slot < (uint)all.Length
            && all[slot] is { } counter
            && counter.active <= counter.maxDepth
            && StackBounds.Here() > counter.safeAbove
        )
        {
            counter.active++;
            return counter;
        }

        return EnterCarefully(module, method);
    }

    /// <summary>Ends the call, however it ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exit() => active--;

    /// <summary>Makes every counter of this thread look closer, and gives the budgets of those now recursing.</summary>
    internal static List<Budget> Alert()
    {
        var recursing = new List<Budget>();
        foreach (var counter in counters ?? [])
        {
            counter?.safeAbove = StackBounds.Ceiling;
            if (counter?.active > 1)
            {
                recursing.Add(counter.budget);
            }
        }

        return recursing;
    }

    /// <summary>
    /// Swaps this thread's counters, so that invariants and observers spend none of the program's limits.
    /// </summary>
    internal static DepthCounter?[]? Exchange(DepthCounter?[]? replacement)
    {
        (var previous, counters) = (counters, replacement);
        return previous;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static DepthCounter EnterCarefully(WovenModule module, int method)
    {
        var site = module[method];
        var slot = module.FirstSlot + method;
        if (counters is null || slot >= counters.Length)
        {
            Array.Resize(ref counters, slot + (slot / 4) + 8);
        }

        var counter = counters[slot] ??= new DepthCounter(site);
        counter.budget.Charge(counter.active);
        if (StackGuard.IsExhausted())
        {
            throw Refusal.Of(LimitKind.Stack, site, counter.active).Exception;
        }

        counter.safeAbove = counter.budget.IsWatching ? StackBounds.Ceiling : ThreadStack.Current.SafeAbove;
        counter.active++;
        return counter;
    }
}
