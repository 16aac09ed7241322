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
    public byte[] ReadRecords(Stream stream) => Fetch(stream)();

    /// <summary>Reads the chunk's bytes now, and gives the rest of the work, which any thread may do.</summary>
    public Func<byte[]> Fetch(Stream stream)
    {
        if (Live is { } live)
        {
            return () => live;
        }

        var (frame, payload) = (Frame, new byte[Frame.PayloadLength]);
        var length = ChunkScanner.ReadAt(stream, Offset + ChunkHeader.Size, payload);
        return () =>
            Checksum.Of(payload, 0, length) == frame.PayloadChecksum && length == payload.Length
                ? Compression.Expand(frame.Codec, new ArraySegment<byte>(payload)[EventsHeader.Size..], frame.RawLength)
                : throw new InvalidDataException("it was overwritten while the trace was being read");
    }
}
