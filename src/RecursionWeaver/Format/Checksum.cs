namespace RecursionWeaver.Format;

/// <summary>CRC-32C. A header's last four bytes are the checksum of those before them.</summary>
internal static unsafe class Checksum
{
    public static uint Of(byte[] bytes, int offset, int length)
    {
        if (offset < 0 || length < 0 || length > bytes.Length - offset)
        {
            throw new ArgumentOutOfRangeException(nameof(length));
        }

        fixed (byte* start = bytes)
        {
            return Of(start + offset, length);
        }
    }

    public static void WriteHeader<THeader>(THeader header, byte* destination)
        where THeader : unmanaged
    {
        var covered = sizeof(THeader) - sizeof(uint);
        *(uint*)((byte*)&header + covered) = Of((byte*)&header, covered);
        Buffer.MemoryCopy(&header, destination, sizeof(THeader), sizeof(THeader));
    }

    public static void WriteHeader<THeader>(THeader header, byte[] destination)
        where THeader : unmanaged
    {
        fixed (byte* start = destination)
        {
            WriteHeader(header, start);
        }
    }

    public static bool IsIntact<THeader>(THeader header)
        where THeader : unmanaged
    {
        var covered = sizeof(THeader) - sizeof(uint);
        return *(uint*)((byte*)&header + covered) == Of((byte*)&header, covered);
    }

    private static uint Of(byte* bytes, int length)
    {
        var crc = uint.MaxValue;
        var index = 0;
#if NET
        for (; index + sizeof(ulong) <= length; index += sizeof(ulong))
        {
            var word = System.Runtime.CompilerServices.Unsafe.ReadUnaligned<ulong>(bytes + index);
            crc = System.Numerics.BitOperations.Crc32C(crc, word);
        }
#endif
        for (; index < length; index++)
        {
            crc ^= bytes[index];
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ (0x82F6_3B78 & (0 - (crc & 1)));
            }
        }

        return ~crc;
    }
}
