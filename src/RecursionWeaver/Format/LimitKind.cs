namespace RecursionWeaver;

/// <summary>The limit that stopped a recursion.</summary>
public enum LimitKind
{
    /// <summary>The thread's stack was about to overflow.</summary>
    Stack,

    /// <summary><c>MaxDepth</c>.</summary>
    Depth,

    /// <summary><c>MaxCalls</c>.</summary>
    Calls,

    /// <summary><c>Timeout</c>.</summary>
    Time,
}
