using System.Runtime.InteropServices;

namespace RecursionWeaver.Format;

/// <summary>The state of a thread before the first record of a chunk.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct EventsHeader
{
    public const int Size = 48;

    /// <summary>Unique in the file, unlike <see cref="ManagedThreadId"/>, and ordered as Order records are.</summary>
    public long Thread;
    public long Sequence;
    public long CallsBefore;
    public long Time;
    public int ManagedThreadId;
    public int OpenCalls;
    public uint Reserved;
    public uint Checksum;
}
