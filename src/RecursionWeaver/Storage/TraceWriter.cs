using RecursionWeaver.Format;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Storage;

/// <summary>
/// One trace, shared by its threads. It lends each a buffer and stores the full ones. A fault costs one warning,
/// after which it discards. Locks are taken in this order: definitions, a buffer, the trace.
/// </summary>
internal sealed unsafe class TraceWriter
{
    private const int WritesBetweenChecks = 64;

    private readonly List<ThreadBuffer> lent = [];
    private readonly MemoryStream? memory;
    private volatile ChunkFile? file;
    private volatile bool isRetired;
    private int writes;

    private TraceWriter(Stream? stream, int maxMegabytes)
    {
        if (stream is not null)
        {
            memory = stream as MemoryStream;
            Path = (stream as FileStream)?.Name;
            file = new ChunkFile(stream, maxMegabytes);
            Use(open => open.WriteHeader(closed: false));
            ProcessDefinitions.Subscribe(this);
        }
    }

    /// <summary>The file, unless there is none or writing it has failed.</summary>
    public string? Path { get; private set; }

    /// <summary>Whether threads should move to another trace at their next outermost call.</summary>
    public bool IsRetired => isRetired;

    public bool IsWriting => file is not null;

    public static TraceWriter Discarding() => new(null, 0);

    public static TraceWriter InMemory(int maxMegabytes) => new(new MemoryStream(), maxMegabytes);

    public static TraceWriter ToFile(FileStream stream, int maxMegabytes) => new(stream, maxMegabytes);

    public void Define(byte[] entries) => Use(open => open.WriteDefinitions(entries));

    /// <summary>A buffer for this thread: that of a thread which has ended, if there is one.</summary>
    public ThreadBuffer Rent(OpenCalls calls)
    {
        ThreadBuffer? buffer;
        lock (lent)
        {
            buffer = lent.Find(candidate => !candidate.Owner!.IsAlive);
            if (buffer is null)
            {
                Use(open =>
                    buffer = open.Stream is FileStream stream
                        ? ThreadBuffer.Mapped(stream, open.WriteEmptyBuffer())
                        : null
                );
                lent.Add(buffer ??= ThreadBuffer.InMemory());
            }

            buffer.Owner = Thread.CurrentThread;
        }

        lock (buffer)
        {
            Seal(buffer);
            buffer.Page.Commit(buffer.Page.Records);
            buffer.OwnersCalls = calls;
        }

        return buffer;
    }

    /// <summary>Stores the committed records of a buffer, whose lock the caller holds.</summary>
    public void Seal(ThreadBuffer buffer)
    {
        const int RecordsOffset = ChunkHeader.Size + EventsHeader.Size;
        var page = buffer.Page;
        var raw = page.CommittedLength;
        var header = page.Header;
        if (file is null || raw == 0 || buffer.Sealed == (header.Thread, header.Sequence, raw))
        {
            return;
        }

        buffer.Sealed = (header.Thread, header.Sequence, raw);
        var chunk = buffer.Scratch;
        fixed (byte* start = chunk)
        {
            Checksum.WriteSealed(header, start + ChunkHeader.Size);
        }

        var (codec, packed) = Compression.Compress(page.Records, raw, chunk, RecordsOffset);
        buffer.KeepAlive();
        var length = ChunkFile.Frame(chunk, ChunkKind.Events, codec, EventsHeader.Size + packed, raw);
        var calls = (buffer.CallsWhenFull ?? buffer.OwnersCalls!.Begun) - header.CallsBefore;
        Use(open =>
        {
            open.WriteEvents(chunk, length, calls);
            if (++writes % WritesBetweenChecks == 0)
            {
                EnsureNotDeleted();
            }
        });
    }

    /// <summary>Stores what every buffer holds so far, and marks the trace as whole.</summary>
    public void Checkpoint()
    {
        using var muting = ThreadRecorders.Mute();
        ThreadBuffer[] buffers;
        lock (lent)
        {
            buffers = [.. lent];
        }

        foreach (var buffer in buffers)
        {
            lock (buffer)
            {
                Seal(buffer);
            }
        }

        Use(open =>
        {
            open.WriteHeader(closed: true);
            EnsureNotDeleted();
        });
    }

    public byte[] ToArray()
    {
        Checkpoint();
        lock (lent)
        {
            return memory!.ToArray();
        }
    }

    public void Close()
    {
        isRetired = true;
        Checkpoint();
        ProcessDefinitions.Unsubscribe(this);
        Use(Release);
    }

    private void Release(ChunkFile open)
    {
        file = null;
        lent.Clear();
        open.Stream.Dispose();
    }

    private void EnsureNotDeleted()
    {
        if (Path is not null && !File.Exists(Path))
        {
            throw new IOException("The file was deleted.");
        }
    }

    private void Use(Action<ChunkFile> write)
    {
        string warning;
        lock (lent)
        {
            if (file is not { } open)
            {
                return;
            }

            try
            {
                write(open);
                return;
            }
            catch (Exception exception)
            {
                warning = $"cannot write '{Path}': {exception.Message.TrimEnd('.')}. The program goes on untraced.";
                Path = null;
                Release(open);
            }
        }

        Notices.Warn(warning);
    }
}
