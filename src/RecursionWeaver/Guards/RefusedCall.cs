using RecursionWeaver.Counting;

namespace RecursionWeaver.Guards;

/// <summary>What a guard knows of the call that it refuses.</summary>
internal readonly record struct RefusedCall(LimitKind Kind, WovenMethod Method)
{
    /// <summary>Its depth, if the method is counted.</summary>
    public int? Depth { get; init; }

    /// <summary>The object whose getter was called, where generated code may be walking it.</summary>
    public object? Data { get; init; }

    /// <summary>Whether it has reached <c>MaxStack</c>.</summary>
    public bool IsOutOfStacks { get; init; }

    /// <summary>A sentence that says why the call could not have another stack.</summary>
    public string? Obstacle { get; init; }
}
