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

/// <summary>Stands for a <c>ref struct</c>, which cannot be boxed. It holds only while its call is beginning.</summary>
internal readonly record struct StackValue(Type Type, IntPtr Address)
{
    public static object At(Type type, IntPtr address) =>
        new StackValue(type, address) is var value
        && type.Name is "Span`1" or "ReadOnlySpan`1"
        && FrameworkTypes.Contains(type)
            ? Contents
                .Of(value)
                .Select(part => part.Value)
                .OfType<int>()
                .Select(count => new Length(count))
                .FirstOrDefault()
            ?? (object)Withheld.Unreadable
            : value;
}
