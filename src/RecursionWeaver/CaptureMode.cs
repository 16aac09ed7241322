namespace RecursionWeaver;

/// <summary>How much of a call's values is recorded.</summary>
public enum CaptureMode
{
    /// <summary>No values.</summary>
    None,

    /// <summary>Primitives, enums, strings and small structs; of other objects, type, identity and count.</summary>
    Values,

    /// <summary>Bounded deep copies, at entry and at exit.</summary>
    Snapshot,
}
