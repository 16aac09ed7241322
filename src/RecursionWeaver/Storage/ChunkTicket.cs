namespace RecursionWeaver.Storage;

/// <summary>Stands for a chunk, so that it can be kept or dropped once the outcome of its calls is known.</summary>
internal sealed class ChunkTicket(TraceSession session)
{
    private byte[]? held;
    private volatile bool isOfFailure;

    public TraceSession Session => session;

    public bool IsOfFailure
    {
        get => isOfFailure;
        set => isOfFailure = value;
    }

    /// <summary>Where it is in the file, once it has been written.</summary>
    public FileSpace.Extent? Extent { get; set; }

    /// <summary>Whether the chunk waits in memory.</summary>
    public bool IsHeld => Volatile.Read(ref held) is not null;

    public int HeldSince { get; private set; }

    public long Calls { get; private set; }

    public void Hold(byte[] chunk, long calls)
    {
        (HeldSince, Calls) = (Environment.TickCount, calls);
        Interlocked.Exchange(ref held, chunk);
    }

    /// <summary>Of the threads that race to write or drop a held chunk, one gets it.</summary>
    public byte[]? TakeHeld() => Interlocked.Exchange(ref held, null);
}
