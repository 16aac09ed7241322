namespace RecursionWeaver;

/// <summary>What a guard depends on.</summary>
public enum RuntimeMode
{
    /// <summary>It calls <c>RecursionWeaver.dll</c>.</summary>
    Shared,

    /// <summary>It calls only the framework, and throws <see cref="InsufficientExecutionStackException"/>.</summary>
    None,
}
