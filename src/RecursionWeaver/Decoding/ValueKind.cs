namespace RecursionWeaver;

/// <summary>What a <see cref="TraceValue"/> holds.</summary>
public enum ValueKind
{
    /// <summary>A null reference, or a nullable with no value.</summary>
    Null,

    /// <summary>A number, a <see cref="bool"/> or a <see cref="char"/>.</summary>
    Primitive,

    /// <summary>A string, or a span of characters.</summary>
    Text,

    /// <summary>An enum value.</summary>
    Enum,

    /// <summary>A framework value kept as invariant text, such as a date, a GUID or a big integer.</summary>
    Formatted,

    /// <summary>An object of which only type, identity and element count are known.</summary>
    Reference,

    /// <summary>An object or struct with its fields.</summary>
    Composite,

    /// <summary>An array, span, list, set, queue or stack with its items.</summary>
    List,

    /// <summary>A dictionary with its entries.</summary>
    Map,

    /// <summary>A value withheld by <c>Redact</c>.</summary>
    Redacted,

    /// <summary>
    /// A value that was not recorded: an unset <c>out</c> argument, a ref struct, or one past a bound.
    /// </summary>
    Unavailable,
}
