using System.Runtime.CompilerServices;
using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Calls;

/// <summary>Looks into the values of a record without decoding them, which allocates. The reader has stepped over them once, so they are well formed.</summary>
internal static class RawValues
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteReader Reader(ArraySegment<byte> values) =>
        new(values.Array ?? [], values.Offset, values.Offset + values.Count);

    /// <returns>The bytes of one value, or none where there is no such value.</returns>
    public static ArraySegment<byte> At(ArraySegment<byte> values, int index)
    {
        var reader = Reader(values);
        for (; index > 0; index--)
        {
            reader.Value();
        }

        return reader.Value();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryGetInteger(in ArraySegment<byte> values, int index, out long number)
    {
        var reader = Reader(values);
        for (; index > 0; index--)
        {
            reader.Value();
        }

        var tag = reader.AtEnd ? ValueTag.Null : (ValueTag)reader.Byte();
        number =
            tag >= ValueTag.SmallInteger ? tag - ValueTag.SmallInteger + TraceFormat.LeastSmallInteger
            : tag is ValueTag.Int32 or ValueTag.Int64 ? reader.Signed()
            : 0;
        return tag is >= ValueTag.SmallInteger or ValueTag.Int32 or ValueTag.Int64;
    }

    /// <summary>FNV-1a, which takes a snapshot's bytes eight at a time.</summary>
    public static ulong Hash(ReadOnlySpan<byte> bytes)
    {
        const ulong Prime = 0x100_0000_01B3;
        var hash = 0xCBF2_9CE4_8422_2325;
        for (; bytes.Length >= 64; bytes = bytes[sizeof(ulong)..])
        {
            hash = ulong.RotateLeft((hash ^ BitConverter.ToUInt64(bytes)) * Prime, 29);
        }

        foreach (var next in bytes)
        {
            hash = (hash ^ next) * Prime;
        }

        return hash;
    }

    /// <returns>0 for a value that is no object.</returns>
    public static int IdentityOf(ArraySegment<byte> value)
    {
        if (value.Count == 0 || (ValueTag)value[0] is < ValueTag.Reference or > ValueTag.Map)
        {
            return 0;
        }

        try
        {
            var head = Reader(value[1..]).Block();
            head.Count();
            return head.Count();
        }
        catch (InvalidDataException)
        {
            return 0;
        }
    }
}
