using System.Runtime.InteropServices;

namespace RecursionWeaver.Format;

[Flags]
internal enum TraceTraits : uint
{
    None = 0,

    /// <summary>A guard has refused a call. Such a trace is removed last.</summary>
    HasRefusal = 1,

    /// <summary>Healthy calls were dropped, and each stay of a call on a thread has a thread number of its own.</summary>
    OnlyFailures = 2,

    /// <summary>An exception was not handled. Such a trace is removed last.</summary>
    HasCrash = 4,
}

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

    public TraceTraits Traits;
    public uint Checksum;
}
