using System.Runtime.CompilerServices;

namespace RecursionWeaver.Format;

/// <summary>
/// Writes the format's primitives to unmanaged memory, with no bounds check: its owner makes room before each record.
/// </summary>
internal unsafe struct ByteWriter
{
    public byte* Position;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Byte(int value) => *Position++ = (byte)value;

    public void Tag(RecordTag tag) => Byte((int)tag);

    public void Tag(ValueTag tag) => Byte((int)tag);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Unsigned(ulong value) => Position = Unsigned(Position, value);

    public void Signed(long value) => Unsigned(Zigzag(value));

    /// <summary>Writes the tag of an Enter or Return with the time since the last record.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* TimedTag(byte* at, RecordTag tag, ulong delta)
    {
        if (delta < TraceFormat.LongTimeDelta)
        {
            *at = (byte)((ulong)tag | delta);
            return at + 1;
        }

        *at = (byte)((int)tag | TraceFormat.LongTimeDelta);
        return Unsigned(at + 1, delta);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Unsigned(byte* at, ulong value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            *at++ = (byte)(value | 0x80);
        }

        *at = (byte)value;
        return at + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Value(byte* at, int value)
    {
        var small = (uint)(value - TraceFormat.LeastSmallInteger);
        if (small < TraceFormat.SmallIntegerCount)
        {
            *at = (byte)((uint)ValueTag.SmallInteger + small);
            return at + 1;
        }

        *at = (byte)ValueTag.Int32;
        return Unsigned(at + 1, (uint)((value << 1) ^ (value >> 31)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Value(int value) => Position = Value(Position, value);

    public void Value(long value) => Tagged(ValueTag.Int64, value);

    public void Value(ulong value) => Tagged(ValueTag.UInt64, value);

    public void Value(char value) => Tagged(ValueTag.Char, (ulong)value);

    public void Value(bool value) => Tag(value ? ValueTag.True : ValueTag.False);

    public void Value(float value) => Raw(ValueTag.Single, &value, sizeof(float));

    public void Value(double value) => Raw(ValueTag.Double, &value, sizeof(double));

    public void Value(decimal value) => Raw(ValueTag.Decimal, &value, sizeof(decimal));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Tagged(ValueTag tag, ulong value)
    {
        var at = Position;
        *at = (byte)tag;
        Position = Unsigned(at + 1, value);
    }

    public void Bytes(void* source, int length)
    {
        Buffer.MemoryCopy(source, Position, length, length);
        Position += length;
    }

    /// <summary>Leaves room for a length, which <see cref="EndBlock"/> fills in.</summary>
    public byte* BeginBlock() => Position += sizeof(ushort);

    public readonly void EndBlock(byte* content)
    {
        var length = Position - content;
        content[-2] = (byte)length;
        content[-1] = (byte)(length >> 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Tagged(ValueTag tag, long value) => Tagged(tag, Zigzag(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Zigzag(long value) => (ulong)((value << 1) ^ (value >> 63));

    private void Raw(ValueTag tag, void* source, int length)
    {
        Tag(tag);
        Bytes(source, length);
    }
}
