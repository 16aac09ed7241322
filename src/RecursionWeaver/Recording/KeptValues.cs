using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>The entry values of a call that outlives its first step. A few bytes of them need no array.</summary>
internal readonly unsafe struct KeptValues
{
    private const int MostInPlace = sizeof(long) - 1;

    private readonly byte[]? many;

    /// <summary>The bytes, then one more than their number in the last byte.</summary>
    private readonly long few;

    public KeptValues(Page page, int offset)
    {
        var length = page.LengthOfValues(offset);
        if (length > MostInPlace)
        {
            many = page.Copy(offset, length);
            return;
        }

        few = (length + 1L) << (8 * MostInPlace);
        for (var index = 0; index < length; index++)
        {
            few |= (long)page.Records[offset + index] << (8 * index);
        }
    }

    public bool IsEmpty => few == 0 && many is null;

    public byte[] ToArray()
    {
        var bytes = many ?? new byte[(few >> (8 * MostInPlace)) - 1];
        for (var index = 0; many is null && index < bytes.Length; index++)
        {
            bytes[index] = (byte)(few >> (8 * index));
        }

        return bytes;
    }
}
