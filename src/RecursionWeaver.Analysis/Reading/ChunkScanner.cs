using System.Runtime.InteropServices;
using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>Finds the chunks of a file. After damage it goes on at the next header whose checksum is right.</summary>
internal sealed class ChunkScanner(Stream stream, Action<string> report)
{
    private static readonly byte[] Magic = BitConverter.GetBytes(TraceFormat.ChunkMagic);

    private readonly byte[] window = new byte[16 * 1024];
    private byte[] payload = [];

    /// <summary>Where the file ended inside a chunk, if it did.</summary>
    public long? CutAt { get; private set; }

    public static int ReadAt(Stream stream, long offset, Span<byte> destination)
    {
        stream.Position = offset;
        return stream.ReadAtLeast(destination, destination.Length, throwOnEndOfStream: false);
    }

    public static ChunkHeader? HeaderIn(ReadOnlySpan<byte> bytes) =>
        MemoryMarshal.TryRead(bytes, out ChunkHeader header)
        && header.Magic == TraceFormat.ChunkMagic
        && Checksum.IsIntact(header)
            ? header
            : null;

    /// <summary>Each intact chunk, with a payload that is valid until the next. A buffer may be cut short.</summary>
    public IEnumerable<(long Offset, ChunkHeader Header, ArraySegment<byte> Payload)> Chunks()
    {
        for (var offset = (long)FileHeader.Size; FindHeader(ref offset) is { } header; offset += ChunkHeader.Size)
        {
            if (
                (uint)header.PayloadLength > TraceFormat.MaxChunkBytes
                || (uint)header.RawLength > TraceFormat.MaxChunkBytes
            )
            {
                report($"The chunk at byte {offset} is larger than the format allows, and was passed over.");
                continue;
            }

            payload = payload.Length < header.PayloadLength ? new byte[header.PayloadLength] : payload;
            var length = ReadAt(stream, offset + ChunkHeader.Size, payload.AsSpan(0, header.PayloadLength));
            CutAt = length < header.PayloadLength ? offset : null;
            if (
                header.Kind == ChunkKind.Buffer
                || (CutAt is null && Checksum.Of(payload, 0, length) == header.PayloadChecksum)
            )
            {
                yield return (offset, header, new ArraySegment<byte>(payload, 0, length));
            }
            else if (CutAt is null)
            {
                report($"The chunk at byte {offset} is damaged: its checksum is wrong.");
            }

            offset += header.PayloadLength;
        }
    }

    private ChunkHeader? FindHeader(ref long offset)
    {
        if (HeaderIn(window.AsSpan(0, ReadAt(stream, offset, window.AsSpan(0, ChunkHeader.Size)))) is { } next)
        {
            return next;
        }

        // Zeros are padding or recycled space. Anything else between chunks is damage.
        var (start, isDamaged) = (offset, false);
        while (true)
        {
            var bytes = window.AsSpan(0, ReadAt(stream, offset, window));
            var isLast = bytes.Length < window.Length;
            var (skipped, header) = Search(bytes, isLast ? bytes.Length : bytes.Length - ChunkHeader.Size);
            isDamaged |= bytes[..skipped].ContainsAnyExcept((byte)0);
            offset += skipped;
            if (header is null && !isLast)
            {
                continue;
            }

            if (isDamaged && header is null && offset - start < ChunkHeader.Size)
            {
                CutAt = start;
            }
            else if (isDamaged)
            {
                report($"Bytes {start} to {offset} are damaged.");
            }

            return header;
        }
    }

    private static (int Skipped, ChunkHeader? Header) Search(ReadOnlySpan<byte> bytes, int end)
    {
        for (var at = 0; at < end; at++)
        {
            var distance = bytes[at..].IndexOf(Magic);
            at = distance < 0 ? end : at + distance;
            if (at < end && HeaderIn(bytes[at..]) is { } header)
            {
                return (at, header);
            }
        }

        return (end, null);
    }
}
