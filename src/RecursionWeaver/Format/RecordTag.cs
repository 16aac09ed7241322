namespace RecursionWeaver.Format;

/// <summary>The first byte of a record. Values follow their record up to the next byte below 0x50.</summary>
internal enum RecordTag : byte
{
    /// <summary>Up to 0x1F: the low five bits are the time since the last record.</summary>
    Enter = 0x00,

    /// <summary>Up to 0x3F, likewise.</summary>
    Return = 0x20,
    Throw = 0x40,
    Begin = 0x41,
    Resume = 0x42,
    Suspend = 0x43,
    Yield = 0x44,
    TailCall = 0x45,
    Abandon = 0x46,
    Order = 0x47,
    Adopt = 0x48,
    Limit = 0x49,
    Unhandled = 0x4A,
    Ancestors = 0x4B,
    Sample = 0x4C,

    /// <summary>In format 2, a verdict in words.</summary>
    GuardNotes = 0x4D,
    Activity = 0x4E,

    /// <summary>A <see cref="NumberKind"/> and a number.</summary>
    Number = 0x4F,
}
