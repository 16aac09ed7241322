using System.Runtime.CompilerServices;

namespace RecursionWeaver.Format;

/// <summary>Reads the format's primitives. Bad bytes cause nothing but <see cref="InvalidDataException"/>.</summary>
internal struct ByteReader(byte[] bytes, int position, int end)
{
    public readonly byte[] Bytes => bytes;

    public readonly int Position => position;

    public readonly ArraySegment<byte> Rest => new(bytes, position, end - position);

    public readonly bool AtEnd => position >= end;

    public readonly bool AtValue => position < end && bytes[position] >= (byte)ValueTag.Null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte Byte() => position < end ? bytes[position++] : throw Malformed();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Unsigned()
    {
        var first = Byte();
        return first < 0x80 ? first : LongUnsigned(first);
    }

    public long Signed()
    {
        var zigzag = Unsigned();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    public int Count() => Unsigned() is <= int.MaxValue and var count ? (int)count : throw Malformed();

    /// <summary>Steps over some bytes and returns where they start.</summary>
    public int Take(int length)
    {
        if (length > end - position)
        {
            throw Malformed();
        }

        position += length;
        return position - length;
    }

    /// <summary>Steps over a part that starts with its 16-bit length, and returns a reader of that part.</summary>
    public ByteReader Block()
    {
        var start = Take(Byte() | (Byte() << 8));
        return new ByteReader(bytes, start, position);
    }

    public string RestAsText()
    {
        var text = new char[end - position];
        var length = 0;
        while (!AtEnd)
        {
            text[length++] = (char)Unsigned();
        }

        return new string(text, 0, length);
    }

    /// <summary>Steps over the values that follow a record, without decoding them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ArraySegment<byte> Values()
    {
        var start = position;
        while (AtValue)
        {
            var tag = (ValueTag)bytes[position++];
            if (tag < ValueTag.SmallInteger)
            {
                SkipContent(tag);
            }
        }

        return new ArraySegment<byte>(bytes, start, position - start);
    }

    /// <summary>Steps over one value.</summary>
    /// <returns>Nothing where there is no further value.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ArraySegment<byte> Value()
    {
        var start = position;
        if (AtValue && (ValueTag)bytes[position++] is < ValueTag.SmallInteger and var tag)
        {
            SkipContent(tag);
        }

        return new ArraySegment<byte>(bytes, start, position - start);
    }

    public static InvalidDataException Malformed() => new("a record is malformed");

    private void SkipContent(ValueTag tag) =>
        _ = ValueTags.LengthAfter(tag) switch
        {
            ValueTags.VariableInteger => (int)Unsigned(),
            ValueTags.LengthPrefixed => Block().Position,
            var length => Take(length),
        };

    private ulong LongUnsigned(byte first)
    {
        var value = first & 0x7FUL;
        for (var shift = 7; shift < 64; shift += 7)
        {
            var next = Byte();
            value |= (next & 0x7FUL) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Malformed();
    }
}
