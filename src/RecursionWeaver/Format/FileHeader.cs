using System.Runtime.InteropServices;

namespace RecursionWeaver.Format;

[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct FileHeader
{
    public const int Size = 56;

    public ulong Magic;
    public int Version;
    public int ProcessId;
    public long StartedUtcTicks;
    public double NanosecondsPerTick;
    public long DroppedCalls;

    /// <summary>The file's length when its writer finished, or 0 while it has not.</summary>
    public long ClosedLength;

    /// <summary>1 once a guard has refused a call. Such a trace is removed last.</summary>
    public uint HasRefusal;
    public uint Checksum;
}
