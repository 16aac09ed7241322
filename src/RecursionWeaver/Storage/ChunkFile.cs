using RecursionWeaver.Format;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Storage;

/// <summary>Writes the header and the chunks of a trace to a stream. Its user serializes the calls.</summary>
internal sealed class ChunkFile
{
    private static readonly byte[] Zeros = new byte[16 * 1024];

    private readonly Stream stream;
    private readonly FileSpace space;
    private FileHeader header = new()
    {
        Magic = TraceFormat.FileMagic,
        Version = TraceFormat.Version,
        ProcessId = TraceLocation.ProcessId,
        StartedUtcTicks = Clock.StartedUtc.Ticks,
        NanosecondsPerTick = Clock.NanosecondsPerTick,
    };

    public ChunkFile(Stream stream, int maxMegabytes, KeepMode keep)
    {
        header.Traits = keep == KeepMode.Failures ? TraceTraits.OnlyFailures : TraceTraits.None;
        this.stream = stream;
        space = new FileSpace((long)maxMegabytes << 20, Drop);
    }

    /// <summary>Fills in the header of a chunk whose payload is in place, and gives the chunk's length.</summary>
    public static int Frame(byte[] chunk, ChunkKind kind, Codec codec, int payloadLength, int rawLength)
    {
        var header = new ChunkHeader
        {
            Magic = TraceFormat.ChunkMagic,
            Kind = kind,
            Codec = codec,
            PayloadLength = payloadLength,
            RawLength = rawLength,
            PayloadChecksum = kind == ChunkKind.Buffer ? 0 : Checksum.Of(chunk, ChunkHeader.Size, payloadLength),
        };
        Checksum.WriteHeader(header, chunk);
        return ChunkHeader.Size + payloadLength;
    }

    public void Mark(TraceTraits trait)
    {
        if (!header.Traits.HasFlag(trait))
        {
            header.Traits |= trait;
            WriteHeader(closed: false);
        }
    }

    public void WriteHeader(bool closed)
    {
        header.ClosedLength = closed ? space.Length : header.ClosedLength;
        var bytes = new byte[FileHeader.Size];
        Checksum.WriteHeader(header, bytes);
        Write(0, bytes, bytes.Length);
    }

    public void WriteDefinitions(byte[] entries)
    {
        var chunk = new byte[ChunkHeader.Size + entries.Length];
        entries.CopyTo(chunk, ChunkHeader.Size);
        var length = Frame(chunk, ChunkKind.Definitions, Codec.None, entries.Length, entries.Length);
        Write(space.Reserve(length), chunk, length);
    }

    public void WriteEvents(byte[] chunk, int length, long calls, ChunkTicket ticket)
    {
        (var start, ticket.Extent) = space.Lend(
            length,
            calls,
            ticket is { IsOfFailure: false, IsLasting: false } && header.Traits.HasFlag(TraceTraits.OnlyFailures)
        );
        Write(start, chunk, length);
        Settle(ticket, isDropped: false);
    }

    /// <summary>Protects or clears a chunk that has been written, as far as its outcome is known.</summary>
    public void Settle(ChunkTicket ticket, bool isDropped)
    {
        if (ticket is { Extent: { } kept, IsOfFailure: true })
        {
            space.MarkFailure(kept);
        }
        else if (ticket.Extent is { } extent && isDropped && header.Traits.HasFlag(TraceTraits.OnlyFailures))
        {
            space.GiveBack(extent);
            ticket.Extent = null;
        }
    }

    /// <summary>Writes a buffer chunk full of zeros, and gives the offset of its payload, which is aligned.</summary>
    public long WriteEmptyBuffer()
    {
        const int Alignment = sizeof(long);
        var start = space.Reserve(Alignment + ChunkHeader.Size + Page.Size);
        Clear(start, Alignment + ChunkHeader.Size + Page.Size);

        var chunk = new byte[ChunkHeader.Size];
        Frame(chunk, ChunkKind.Buffer, Codec.None, Page.Size, Page.Size);
        start = (start + Alignment - 1) / Alignment * Alignment;
        Write(start, chunk, chunk.Length);
        return start + ChunkHeader.Size;
    }

    /// <summary>
    /// The calls are counted only once they are gone. If the process is killed in between, a reader still counts them
    /// by the gap that they leave.
    /// </summary>
    private void Drop(long start, int length, long calls)
    {
        Clear(start, length);
        if (calls > 0)
        {
            header.DroppedCalls += calls;
            WriteHeader(closed: false);
        }
    }

    private void Clear(long start, int length)
    {
        for (var done = 0; done < length; done += Zeros.Length)
        {
            Write(start + done, Zeros, Math.Min(Zeros.Length, length - done));
        }
    }

    private void Write(long offset, byte[] bytes, int length)
    {
        stream.Position = offset;
        stream.Write(bytes, 0, length);
    }
}
