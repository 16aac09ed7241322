using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;
using RecursionWeaver.Format;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Storage;

/// <summary>
/// The memory that one thread records into. Its thread writes records with no lock. Everything else is done under
/// <see cref="Gate"/>, and the memory is released only while its <see cref="Lease"/> keeps that thread out.
/// </summary>
internal sealed unsafe class ThreadBuffer
{
    private readonly object memory;
    private (long Thread, long Sequence, int Length) packed;
    private byte[]? scratch;
    private bool isReleased;

    private ThreadBuffer(object memory, byte* start)
    {
        this.memory = memory;
        Page = new Page(start);
        Page.Commit(Page.Records);
    }

    public Gate Gate { get; } = new();

    public Page Page { get; }

    /// <summary>That of the chunk which it holds.</summary>
    public ChunkTicket? Ticket { get; set; }

    /// <summary>Counts the calls that the buffer's thread has begun.</summary>
    public Func<long> CallsBegun { get; set; } = () => 0;

    /// <summary>That count when the thread left this buffer, or null while it records here.</summary>
    public long? CallsWhenFull { get; set; }

    /// <summary>Whether the background thread has been asked to store it, and has not yet done so.</summary>
    public bool IsWaiting { get; set; }

    public bool IsMapped => memory is SafeHandle;

    public static ThreadBuffer InMemory()
    {
        var block = new PinnedArray<long>(Page.Size / sizeof(long));
        return new ThreadBuffer(block, (byte*)block.Start);
    }

    /// <summary>
    /// The range must have been written already: touching a page with no disk behind it kills the process. On a
    /// copy-on-write file system, even that does not reserve the space.
    /// </summary>
    public static ThreadBuffer Mapped(FileStream file, long offset)
    {
        using var mapping = MemoryMappedFile.CreateFromFile(
            file,
            null,
            0,
            MemoryMappedFileAccess.ReadWrite,
            HandleInheritability.None,
            leaveOpen: true
        );

        // Disposing the handle only unmaps. Disposing the view would also wait for the disk.
        var view = mapping.CreateViewAccessor(offset, Page.Size);
        var handle = view.SafeMemoryMappedViewHandle;
        return new ThreadBuffer(handle, (byte*)handle.DangerousGetHandle() + view.PointerOffset);
    }

    /// <summary>The committed records as a chunk, or null if there are none that were not packed before.</summary>
    public (byte[] Chunk, int Length, long Calls)? Pack(bool compresses = true)
    {
        const int RecordsOffset = ChunkHeader.Size + EventsHeader.Size;
        var (raw, header) = isReleased ? default : (Page.CommittedLength, Page.Header);
        if (raw == 0 || packed == (header.Thread, header.Sequence, raw))
        {
            return null;
        }

        packed = (header.Thread, header.Sequence, raw);
        var chunk = compresses ? scratch ??= new byte[ChunkHeader.Size + Page.Size] : new byte[RecordsOffset + raw];
        fixed (byte* start = chunk)
        {
            Checksum.WriteHeader(header, start + ChunkHeader.Size);
        }

        var (codec, size) = compresses
            ? Compression.Compress(Page.Records, raw, chunk, RecordsOffset)
            : Compression.Copy(Page.Records, raw, chunk, RecordsOffset);
        var length = ChunkFile.Frame(chunk, ChunkKind.Events, codec, EventsHeader.Size + size, raw);
        GC.KeepAlive(memory);
        return (chunk, length, (CallsWhenFull ?? CallsBegun()) - header.CallsBefore);
    }

    /// <summary>For a buffer that has been stored, and that no thread records into.</summary>
    public void Empty()
    {
        if (!isReleased)
        {
            Page.Commit(Page.Records);
        }
    }

    /// <summary>If another thread is stuck with the buffer, the garbage collector releases it later.</summary>
    public void Release()
    {
        using var pass = Gate.Enter();
        if (pass.IsHeld)
        {
            isReleased = true;
            (memory as IDisposable)?.Dispose();
        }
    }
}
