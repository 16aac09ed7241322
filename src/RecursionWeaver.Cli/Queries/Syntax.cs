namespace RecursionWeaver.Cli.Queries;

/// <summary>A part of a condition.</summary>
internal abstract record Syntax
{
    /// <summary>Where it begins in the condition, from 0.</summary>
    public int Start { get; init; }

    public string Text { get; init; } = "";

    /// <param name="Value">For a time, its nanoseconds.</param>
    /// <param name="IsTime">Whether it had a unit of time.</param>
    public sealed record Literal(object? Value, bool IsTime = false) : Syntax;

    public sealed record Name(string Word) : Syntax;

    /// <param name="Owner">The object or the collection.</param>
    /// <param name="Key">The <see cref="Name"/> of a field, or what stands between an item's brackets.</param>
    /// <param name="IsItem">Which of the two it is.</param>
    /// <param name="PassesNull">Whether it follows a <c>?</c>, and so gives null for null.</param>
    public sealed record Part(Syntax Owner, Syntax Key, bool IsItem, bool PassesNull) : Syntax;

    public sealed record Not(Syntax Operand) : Syntax;

    public sealed record Pair(Syntax Left, string Operator, Syntax Right) : Syntax;
}
