namespace RecursionWeaver.Format;

/// <summary>The first byte of a value.</summary>
internal enum ValueTag : byte
{
    Null = 0x50,
    False = 0x51,
    True = 0x52,
    Int32 = 0x53,
    Int64 = 0x54,
    UInt64 = 0x55,
    Single = 0x56,
    Double = 0x57,
    Char = 0x58,
    Decimal = 0x59,
    Redacted = 0x5A,
    Unavailable = 0x5B,
    Cut = 0x5C,
    Again = 0x5D,

    // From here to 0x6F a 16-bit length follows the tag, so that a reader can step over the value.
    Text = 0x60,
    Enum = 0x61,
    Formatted = 0x62,
    Reference = 0x63,
    Composite = 0x64,
    List = 0x65,
    Map = 0x66,
    Error = 0x67,
    Opaque = 0x68,

    /// <summary>Up to 0xFF: the 32-bit integers from -16 to 127.</summary>
    SmallInteger = 0x70,
}
