namespace RecursionWeaver.Analysis;

/// <summary>The smallest failing input that a <see cref="Reducer"/> found.</summary>
public sealed class Reduction<T>
{
    internal Reduction(T value, int runs, bool isMinimal)
    {
        Value = value;
        Runs = runs;
        IsMinimal = isMinimal;
    }

    /// <summary>An input that fails.</summary>
    public T Value { get; }

    /// <summary>How often the test was run.</summary>
    public int Runs { get; }

    /// <summary>Whether no single step makes it smaller. False where the budget ran out first.</summary>
    public bool IsMinimal { get; }
}
