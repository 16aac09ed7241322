using System.Runtime.CompilerServices;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Counting;

/// <summary>The object that woven code holds. The counts lie inside it, which saves a load on every call.</summary>
internal interface ICounter
{
    ref ActiveCalls Calls { get; }
}

/// <summary>The calls of one method that are active on one thread.</summary>
internal struct ActiveCalls(WovenMethod method)
{
    public readonly Budget Budget = new(method);

    public int Count;

    /// <summary>The stack's limit, or <see cref="StackBounds.Ceiling"/> while calls must take the slow path.</summary>
    public nuint SafeAbove = StackBounds.Ceiling;

    private readonly int maxDepth =
        method.Options.MaxDepth == MethodOptions.Unlimited ? int.MaxValue : method.Options.MaxDepth;

    /// <summary>Counts a call, unless it has to take the slow path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryEnter()
    {
        if (Count > maxDepth || StackBounds.Here() <= SafeAbove)
        {
            return false;
        }

        Count++;
        return true;
    }
}
