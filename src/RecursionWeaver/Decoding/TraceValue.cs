using System.Diagnostics;
using RecursionWeaver.Decoding;

namespace RecursionWeaver;

/// <summary>
/// A recorded value. Within one entry or exit, an object met twice is the same instance, so a graph may be cyclic.
/// </summary>
[DebuggerDisplay("{ToString(),nq}")]
public sealed class TraceValue
{
    internal TraceValue(ValueKind kind, object? value = null)
    {
        Kind = kind;
        Value = value;
    }

    /// <summary>Which of the other properties are filled.</summary>
    public ValueKind Kind { get; }

    /// <summary>The primitive, the text, or an enum's number; otherwise <see langword="null"/>.</summary>
    public object? Value { get; }

    /// <summary>The name of the type, for all but primitives and strings.</summary>
    public string? TypeName { get; internal set; }

    /// <summary>
    /// The object's identity hash, or 0 for a value type. The same object always has the same one;
    /// two objects rarely do.
    /// </summary>
    public int Identity { get; internal set; }

    /// <summary>The true length of a string or collection, even where only a part was kept.</summary>
    public int? Count { get; internal set; }

    /// <summary>Whether a bound cut this value short.</summary>
    public bool IsCut { get; internal set; }

    /// <summary>The items of a list.</summary>
    public IReadOnlyList<TraceValue> Items { get; internal set; } = [];

    /// <summary>The entries of a map.</summary>
    public IReadOnlyList<KeyValuePair<TraceValue, TraceValue>> Entries { get; internal set; } = [];

    /// <summary>The fields of a composite. A property's backing field has the property's name.</summary>
    public IReadOnlyList<NamedValue> Fields { get; internal set; } = [];

    internal string? EnumName { get; set; }

    internal double? Number => Value is null or string ? null : Reading.OfNumber("", Value).Number;

    /// <summary>The field with this name.</summary>
    /// <exception cref="KeyNotFoundException">No such field was recorded.</exception>
    public TraceValue this[string field] =>
        Fields.FirstOrDefault(candidate => candidate.Name == field)?.Value
        ?? throw new KeyNotFoundException($"{this} has no recorded field '{field}'.");

    /// <summary>Converts back to a primitive, string, enum or date or, from a snapshot, to a collection, record, struct or class. No constructor runs.</summary>
    /// <exception cref="InvalidCastException">The value is of another kind, or was not recorded whole.</exception>
    [System.Diagnostics.CodeAnalysis.RequiresDynamicCode("Creates arrays and collections of the requested type.")]
    public T As<T>() => (T)new ValueConversion(typeof(T)).To(typeof(T), this)!;

    /// <summary>One short line, with control characters escaped.</summary>
    public override string ToString() => ValueText.Of(this);
}
