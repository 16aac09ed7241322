using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RecursionWeaver.Format;

namespace RecursionWeaver.Storage;

/// <summary>
/// The memory of a thread's buffer: a commit word, an events header, then records.
/// It is valid until the <see cref="ThreadBuffer"/> that gave it is released.
/// </summary>
internal readonly unsafe struct Page(byte* start)
{
    public const int Size = 64 * 1024;
    private const int RecordsOffset = CommitWord.Size + EventsHeader.Size;

    public readonly byte* Records = start + RecordsOffset;

    public byte* End => Start + Size;

    public int CommittedLength => (int)Volatile.Read(ref *(long*)Start);

    public EventsHeader Header => *(EventsHeader*)(Start + CommitWord.Size);

    private byte* Start => Records - RecordsOffset;

    public int OffsetOf(byte* position) => (int)(position - Records);

    /// <summary>From this store on, the records before the position survive the death of the process.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Commit(byte* records, byte* position) =>
        Volatile.Write(ref *(long*)(records - RecordsOffset), CommitWord.Of(position - records));

    public void Commit(byte* position) => Commit(Records, position);

    public void Restart(EventsHeader header)
    {
        Commit(Records);
        Thread.MemoryBarrier();
        Checksum.WriteHeader(header, Start + CommitWord.Size);
    }

    /// <summary>The length of the committed values that start at an offset.</summary>
    public int LengthOfValues(int offset)
    {
        var end = offset;
        while (end < CommittedLength && Records[end] >= (byte)ValueTag.Null)
        {
            end += LengthOfValue(Records + end);
        }

        return end - offset;
    }

    /// <summary>How many values lie between two offsets.</summary>
    public int CountValues(int offset, int end)
    {
        var count = 0;
        for (; offset < end; offset += LengthOfValue(Records + offset))
        {
            count++;
        }

        return count;
    }

    public byte[] Copy(int offset, int length)
    {
        var bytes = new byte[length];
        CopyTo(bytes, 0, offset, length);
        return bytes;
    }

    public void CopyTo(byte[] destination, int place, int offset, int length) =>
        Marshal.Copy((IntPtr)(Records + offset), destination, place, length);

    private static int LengthOfValue(byte* value) =>
        1
        + ValueTags.LengthAfter((ValueTag)value[0]) switch
        {
            ValueTags.LengthPrefixed => sizeof(ushort) + (value[1] | (value[2] << 8)),
            ValueTags.VariableInteger => LengthOfInteger(value + 1),
            var length => length,
        };

    private static int LengthOfInteger(byte* integer)
    {
        var length = 1;
        while (integer[length - 1] >= 0x80)
        {
            length++;
        }

        return length;
    }
}
