namespace RecursionWeaver.Format;

/// <summary>What the number of a <see cref="RecordTag.Number"/> record is.</summary>
internal enum NumberKind : byte
{
    /// <summary>The id of the test in which the next call begins.</summary>
    Test,

    /// <summary>The bytes that the thread has allocated since the last such record.</summary>
    Allocated,

    /// <summary>The line at which the exception of the next Throw leaves its call.</summary>
    ThrowLine,
}
