using RecursionWeaver.Format;

namespace RecursionWeaver.Storage;

/// <summary>The file or the memory that a trace goes to. Its <see cref="TraceSession"/> serializes the calls.</summary>
internal sealed class TraceOutput(Stream stream, int maxMegabytes, string? path = null, KeepMode keep = KeepMode.All)
    : IDisposable
{
    private const int WritesBetweenLooks = 64;
    private const int BatchBytes = 32 * 1024;

    private readonly ChunkFile chunks = new(stream, maxMegabytes, keep);
    private int definitionsWritten;
    private int writes;

    public string? Path => path;

    public KeepMode Keep => keep;

    /// <summary>What to tell a user who did not choose the place.</summary>
    public string? Announcement { get; private init; }

    public bool IsOpen { get; private set; } = true;

    /// <param name="destination">A file, a folder, or empty for the default folder.</param>
    /// <param name="maxMegabytes">The size cap.</param>
    /// <param name="keep">Which calls it keeps.</param>
    public static TraceOutput ToFile(string destination, int maxMegabytes, KeepMode keep = KeepMode.All)
    {
        try
        {
            var (file, path) = TraceLocation.Create(destination);
            var announcement = $"tracing to {path} (set {TraceOptions.DestinationVariable}=off to stop)";
            return new(file, maxMegabytes, path, keep) { Announcement = destination.Length == 0 ? announcement : null };
        }
        catch (Exception exception)
        {
            var place = destination.Length == 0 ? TraceLocation.DefaultFolder : destination;
            throw new IOException($"cannot trace to '{place}': {exception.Message}", exception);
        }
    }

    public void Begin()
    {
        chunks.WriteHeader(closed: false);
        var run = ExistingTrace.NumberOfRun(ExistingTrace.StartOfRun ?? 0);
        WriteDefinitions([.. Definitions.EncodeProcess(run, TraceLocation.ProgramName, Environment.MachineName)]);
    }

    public void WriteNewDefinitions() => WriteDefinitions([]);

    /// <returns>A buffer whose memory is a part of the file, or null where there is no file.</returns>
    public ThreadBuffer? MapBuffer() =>
        stream is FileStream file ? ThreadBuffer.Mapped(file, chunks.WriteEmptyBuffer()) : null;

    public void WriteEvents(byte[] chunk, int length, long calls, ChunkTicket ticket)
    {
        WriteNewDefinitions();
        chunks.WriteEvents(chunk, length, calls, ticket);
        if (++writes % WritesBetweenLooks == 0)
        {
            EnsureNotDeleted();
        }
    }

    public void Settle(ChunkTicket ticket, bool isDropped) => chunks.Settle(ticket, isDropped);

    public void Mark(TraceTraits trait) => chunks.Mark(trait);

    public void MarkWhole()
    {
        chunks.WriteHeader(closed: true);
        EnsureNotDeleted();
    }

    public byte[] ToArray() => ((MemoryStream)stream).ToArray();

    public void Dispose()
    {
        IsOpen = false;
        try
        {
            stream.Dispose();
        }
        catch (IOException)
        {
            // The stream has no buffer, so a failed write has been reported already.
        }
    }

    private void WriteDefinitions(List<byte> batch)
    {
        foreach (var entry in ProcessDefinitions.After(definitionsWritten))
        {
            if (batch.Count > BatchBytes)
            {
                chunks.WriteDefinitions([.. batch]);
                batch.Clear();
            }

            batch.AddRange(entry);
            definitionsWritten++;
        }

        if (batch.Count > 0)
        {
            chunks.WriteDefinitions([.. batch]);
        }
    }

    private void EnsureNotDeleted()
    {
        if (path is not null && !File.Exists(path))
        {
            throw new IOException("The file was deleted.");
        }
    }
}
