using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>Where a run of one thread's records is to be found.</summary>
/// <param name="Offset">The place of the chunk in the file.</param>
/// <param name="Frame">Its header.</param>
/// <param name="Header">The thread's state before it.</param>
/// <param name="Live">The records of a thread's buffer, copied at once since the writer may reuse it.</param>
internal readonly record struct EventChunk(long Offset, ChunkHeader Frame, EventsHeader Header, byte[]? Live)
{
    public int Length => Live?.Length ?? Frame.RawLength;

    /// <exception cref="InvalidDataException">The chunk is no longer there, or does not decompress.</exception>
    public byte[] ReadRecords(Stream stream)
    {
        if (Live is not null)
        {
            return Live;
        }

        var payload = new byte[Frame.PayloadLength];
        var length = ChunkScanner.ReadAt(stream, Offset + ChunkHeader.Size, payload);
        return Checksum.Of(payload, 0, length) == Frame.PayloadChecksum && length == payload.Length
            ? Compression.Expand(Frame.Codec, new ArraySegment<byte>(payload)[EventsHeader.Size..], Frame.RawLength)
            : throw new InvalidDataException("it was overwritten while the trace was being read");
    }
}
