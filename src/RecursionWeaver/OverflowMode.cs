namespace RecursionWeaver;

/// <summary>What happens to a call when the stack runs low.</summary>
public enum OverflowMode
{
    /// <summary>It is refused with a <see cref="RecursionLimitException"/>.</summary>
    Throw,

    /// <summary>It goes on with a fresh stack, until the recursion has taken <c>MaxStack</c>.</summary>
    Continue,
}
