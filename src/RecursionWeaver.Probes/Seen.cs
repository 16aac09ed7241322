namespace RecursionWeaver.Probes;

internal enum SeenKind : byte
{
    Null,
    Flag,
    Number,
    Text,

    /// <summary>A character, a member of an enum, a struct or a <see cref="System.Type"/>, which are compared by value.</summary>
    Plain,
    Object,
    Collection,
    Redacted,
}

/// <summary>A value that an instruction gave.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Key">Equal for the same object, and for equal values.</param>
/// <param name="Number">A number's value, or the length of a text or a collection.</param>
/// <param name="Label">How it is shown. An object whose fields changed meanwhile has only its type.</param>
/// <param name="Type">The short name of its type.</param>
internal sealed record Seen(SeenKind Kind, long Key, double Number, string Label, string Type)
{
    public bool HasIdentity => Kind is SeenKind.Object or SeenKind.Collection;
}
