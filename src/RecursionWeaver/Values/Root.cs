using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>A value that a call begins with.</summary>
internal readonly record struct Root(string Name, object? Value, Field? Field = null);

/// <summary>Stands for a value that a sample may not or cannot have.</summary>
internal sealed record Withheld(string Label)
{
    public static readonly Withheld Value = new("<redacted>");
    public static readonly Withheld Unreadable = new("_");
}

/// <summary>Stands for a span, of which a sample has only the length.</summary>
internal sealed record Length(int Value);
