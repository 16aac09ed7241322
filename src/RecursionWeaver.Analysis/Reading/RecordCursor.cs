using System.Numerics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>
/// Steps through records with no bounds checks, which <see cref="ByteReader"/> has for every byte. It is safe on any
/// bytes as long as each record is begun below a limit that lies <see cref="LongestPart"/> before their end.
/// </summary>
internal static unsafe class RecordCursor
{
    /// <summary>The most that a record takes before its values, and that one value takes, blocks aside.</summary>
    public const int LongestPart = 24;

    private const int LongestNumber = 10;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Unsigned(ref byte* at)
    {
        long value = *at++;
        if (value >= 0x80)
        {
            for (var shift = 7; shift < 7 * LongestNumber && at[-1] >= 0x80; shift += 7)
            {
                value = (value & ((1L << shift) - 1)) | ((long)*at++ << shift);
            }
        }

        return value;
    }

    /// <summary>Reads the first byte of an Enter or Return, and gives its time field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long TimeField(ref byte* at)
    {
        long field = *at++ & TraceFormat.LongTimeDelta;
        return field == TraceFormat.LongTimeDelta ? Unsigned(ref at) : field;
    }

    /// <returns>The start of the next record. That is at or past the limit where the values are damaged or near the end.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipValues(byte* at, byte* limit)
    {
        while (at < limit && *at is var tag and >= (byte)ValueTag.Null)
        {
            at++;
            if (tag >= (byte)ValueTag.SmallInteger)
            {
                continue;
            }

            var length = ValueTags.LengthAfter((ValueTag)tag);
            if (length == ValueTags.VariableInteger)
            {
                at += *at < 0x80 ? 1 : LengthOfNumber(at);
            }
            else
            {
                at += length == ValueTags.LengthPrefixed ? sizeof(ushort) + at[0] + (at[1] << 8) : length;
            }
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LengthOfNumber(byte* at) =>
        (~Unsafe.ReadUnaligned<ulong>(at) & 0x8080_8080_8080_8080) is not 0 and var lastBytes
            ? (BitOperations.TrailingZeroCount(lastBytes) >> 3) + 1
            : sizeof(ulong) + 1 + (at[sizeof(ulong)] >> 7);
}
