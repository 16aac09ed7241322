using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Storage;

/// <summary>
/// The memory that one thread records into. It is released by finalization only, never by closing the trace,
/// because its thread may be in the middle of a record at any time.
/// </summary>
internal sealed unsafe class ThreadBuffer
{
    private readonly object memory;

    private ThreadBuffer(object memory, byte* start)
    {
        this.memory = memory;
        Page = new Page(start);
        Page.Commit(Page.Records);
    }

    public Page Page { get; }

    public Thread? Owner { get; set; }

    public OpenCalls? OwnersCalls { get; set; }

    /// <summary>The owner's count of calls when it left this buffer, or null while it records here.</summary>
    public long? CallsWhenFull { get; set; }

    public bool IsMapped => memory is not NativeBlock;

    /// <summary>What was last stored, so that a checkpoint does not store it again.</summary>
    public (long Thread, long Sequence, int Length) Sealed { get; set; }

    /// <summary>Where a chunk is compressed before it is written.</summary>
    public byte[] Scratch => field ??= new byte[Format.ChunkHeader.Size + Page.Size];

    public static ThreadBuffer InMemory()
    {
        var block = new NativeBlock();
        return new ThreadBuffer(block, (byte*)block.DangerousGetHandle());
    }

    /// <summary>
    /// The range must have been written already: touching a page with no disk behind it kills the process.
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
        var view = mapping.CreateViewAccessor(offset, Page.Size);
        return new ThreadBuffer(view, (byte*)view.SafeMemoryMappedViewHandle.DangerousGetHandle() + view.PointerOffset);
    }

    /// <summary>Keeps the memory alive up to this point.</summary>
    public void KeepAlive() => GC.KeepAlive(memory);

    private sealed class NativeBlock : SafeHandle
    {
        public NativeBlock()
            : base(IntPtr.Zero, ownsHandle: true)
        {
            SetHandle(Marshal.AllocHGlobal(Page.Size));
            GC.AddMemoryPressure(Page.Size);
        }

        public override bool IsInvalid => handle == IntPtr.Zero;

        protected override bool ReleaseHandle()
        {
            Marshal.FreeHGlobal(handle);
            GC.RemoveMemoryPressure(Page.Size);
            return true;
        }
    }
}
