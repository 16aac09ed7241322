namespace RecursionWeaver;

/// <summary>Thrown by the first call that breaks a <c>Requires</c>, <c>Ensures</c> or <c>Decreases</c>.</summary>
public sealed class InvariantViolationException : Exception
{
    internal InvariantViolationException(string message, string method, int depth, IReadOnlyList<string> path)
        : base(message)
    {
        Method = method;
        Depth = depth;
        Path = path;
    }

    /// <summary>The full name of the method.</summary>
    public string Method { get; }

    /// <summary>The depth of the bad call. The outermost has 0.</summary>
    public int Depth { get; }

    /// <summary>The calls from the outermost to the bad one, with their arguments. A long middle is left out.</summary>
    public IReadOnlyList<string> Path { get; }
}
