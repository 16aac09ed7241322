namespace RecursionWeaver.Format;

/// <summary>
/// The first eight bytes of a buffer: the length of its whole records, twice. One store publishes a record,
/// and damage to the length shows.
/// </summary>
internal static class CommitWord
{
    public const int Size = 8;

    public static long Of(long length) => length * 0x1_0000_0001L;

    public static int? LengthIn(long word) => word >= 0 && Of((int)word) == word ? (int)word : null;
}
