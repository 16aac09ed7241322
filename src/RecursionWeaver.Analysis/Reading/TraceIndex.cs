using System.Runtime.InteropServices;
using RecursionWeaver.Format;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>What one scan of a file finds: its header, its definitions, and each thread's chunks in order.</summary>
internal sealed class TraceIndex
{
    private const int MostProblems = 20;

    private readonly List<EventChunk> chunks = [];
    private volatile string[] problems = [];

    public TraceIndex(Func<Stream> open, string name)
    {
        Open = open;
        using var stream = open();
        Header = ReadHeader(stream, name);
        var scanner = new ChunkScanner(stream, Report);
        foreach (var (offset, header, payload) in scanner.Chunks())
        {
            try
            {
                Add(stream, offset, header, payload);
            }
            catch (InvalidDataException exception)
            {
                ReportChunk(offset, exception);
            }
        }

        if (stream.Length < Header.ClosedLength)
        {
            Report($"The file is cut short: it has {stream.Length} of its {Header.ClosedLength} bytes.");
        }
        else if (scanner.CutAt is { } cut)
        {
            Report($"The file ends inside the chunk at byte {cut}.");
        }

        // A buffer and a stored chunk can hold the same records. The longer is the later; a tie goes to the checksum.
        Threads =
        [
            .. chunks
                .OrderBy(chunk => (chunk.Header.Thread, chunk.Header.Sequence, -chunk.Length, chunk.Live is not null))
                .DistinctBy(chunk => (chunk.Header.Thread, chunk.Header.Sequence))
                .GroupBy(chunk => chunk.Header.Thread, (_, ofThread) => ofThread.ToArray()),
        ];
        ChunkCount = Threads.Sum(ofThread => ofThread.Length);
        chunks = [];
    }

    public Func<Stream> Open { get; }

    public FileHeader Header { get; }

    public bool HasCallSites => Header.Version >= 2;

    public bool HasGuardNotes => Header.Version >= 3;

    public Definitions Definitions { get; } = new();

    public IReadOnlyList<EventChunk[]> Threads { get; }

    public List<Explanation> Explanations { get; } = [];

    public int ChunkCount { get; }

    /// <summary>Is told, in each pass over the calls, what share of them has been read.</summary>
    public Action<double>? Progress { get; set; }

    public IReadOnlyList<string> Problems => problems;

    public void Report(string problem)
    {
        lock (Definitions)
        {
            var listed = problems.Length < MostProblems ? problem : "There is more damage than is listed.";
            if (!problems.Contains(problem) && !problems.Contains(listed))
            {
                problems = [.. problems, listed];
            }
        }
    }

    /// <summary>One whose header is damaged is known by its first chunk.</summary>
    public static bool IsTrace(Stream stream)
    {
        Span<byte> start = stackalloc byte[FileHeader.Size + ChunkHeader.Size];
        ChunkScanner.ReadAt(stream, 0, start);
        return MemoryMarshal.Read<FileHeader>(start).Magic == TraceFormat.FileMagic
            || ChunkScanner.HeaderIn(start[FileHeader.Size..]) is not null;
    }

    public void ReportChunk(long offset, InvalidDataException exception) =>
        Report($"The chunk at byte {offset} is damaged: {exception.Message}.");

    private static EventsHeader EventsHeaderIn(ReadOnlySpan<byte> bytes) =>
        MemoryMarshal.TryRead(bytes, out EventsHeader header)
        && Checksum.IsIntact(header)
        && header is { OpenCalls: >= 0 and <= TraceFormat.MaxOpenCalls, CallsBefore: >= 0, Sequence: >= 0 }
            ? header
            : throw new InvalidDataException("its header is wrong");

    private FileHeader ReadHeader(Stream stream, string name)
    {
        Span<byte> start = stackalloc byte[FileHeader.Size];
        var length = stream.CanSeek
            ? ChunkScanner.ReadAt(stream, 0, start)
            : throw new TraceFormatException($"{name} is not a regular file.");
        var header = MemoryMarshal.Read<FileHeader>(start);
        if (!IsTrace(stream))
        {
            throw new TraceFormatException(
                $"{name} is {(length == 0 ? "empty, so it is " : "")}not a RecursionWeaver trace."
            );
        }

        if (header is { Magic: TraceFormat.FileMagic, Version: > TraceFormat.Version })
        {
            throw new TraceFormatException(
                $"{name} is of trace format {header.Version}, and this version reads up to "
                    + $"{TraceFormat.Version}. Update RecursionWeaver."
            );
        }

        if (
            Checksum.IsIntact(header)
            && header is { NanosecondsPerTick: > 0 and < 1e9, DroppedCalls: >= 0 }
            && (ulong)header.StartedUtcTicks <= (ulong)DateTime.MaxValue.Ticks
        )
        {
            return header;
        }

        Report("The file's header is damaged or cut short, so times are approximate.");
        return new FileHeader { NanosecondsPerTick = 100, Version = header.Version == 1 ? 1 : TraceFormat.Version };
    }

    private void Add(Stream stream, long offset, ChunkHeader header, ArraySegment<byte> payload)
    {
        switch (header.Kind)
        {
            case ChunkKind.Definitions:
                Definitions.Add(Compression.Expand(header.Codec, payload, header.RawLength));
                break;
            case ChunkKind.Events when header.RawLength <= TraceFormat.MaxRecordBytes:
                chunks.Add(new EventChunk(offset, header, EventsHeaderIn(payload), null));
                break;
            case ChunkKind.Buffer:
                AddBuffer(stream, offset, header, payload);
                break;
            case ChunkKind.Explanation:
                Explanations.Add(Explanation.Read(payload));
                break;
            default:
                throw new InvalidDataException("its kind is unknown, or it is larger than the format allows");
        }
    }

    private void AddBuffer(Stream stream, long offset, ChunkHeader header, ReadOnlySpan<byte> payload)
    {
        const int Prefix = CommitWord.Size + EventsHeader.Size;
        Span<byte> now = stackalloc byte[Prefix];
        ChunkScanner.ReadAt(stream, offset + ChunkHeader.Size, now);

        // A buffer that was restarted while it was read has been stored as a chunk, which the scan will reach.
        if (
            payload.Length < Prefix
            || BitConverter.ToInt64(payload) == 0
            || BitConverter.ToInt64(now) == 0
            || !now[CommitWord.Size..].SequenceEqual(payload[CommitWord.Size..Prefix])
        )
        {
            return;
        }

        var length =
            CommitWord.LengthIn(BitConverter.ToInt64(payload)) ?? throw new InvalidDataException("its length is wrong");
        var records = payload[Prefix..][..Math.Min(length, payload.Length - Prefix)];
        chunks.Add(new EventChunk(offset, header, EventsHeaderIn(payload[CommitWord.Size..]), records.ToArray()));
    }
}
