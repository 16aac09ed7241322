using System.ComponentModel;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. Facts about a method, passed as a constant so that the JIT drops what it does not need.
/// </summary>
[Flags]
[EditorBrowsable(EditorBrowsableState.Never)]
public enum RecordStyle
{
    /// <summary>None of these.</summary>
    None = 0,

    /// <summary>The clock is read for every call.</summary>
    Timed = 1,

    /// <summary>It always takes the slow path: its records hold snapshots, or it is recorded only once it recurses.</summary>
    Large = 2,

    /// <summary>Entering also checks the stack, which saves a second look-up of the thread.</summary>
    ChecksStack = 4,
}
