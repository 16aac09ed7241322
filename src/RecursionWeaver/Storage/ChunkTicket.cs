namespace RecursionWeaver.Storage;

/// <summary>Stands for a chunk, so that it can be kept or dropped once the outcome of its calls is known.</summary>
internal sealed class ChunkTicket(TraceSession session)
{
    private const int OwnBytes = 96;

    private byte[]? held;
    private int heldBytes;
    private volatile bool isOfFailure;

    public TraceSession Session => session;

    public bool IsOfFailure
    {
        get => isOfFailure;
        set => isOfFailure = value;
    }

    /// <summary>Whether its tree has too many chunks to be dropped, so that it is written as in any other trace.</summary>
    public bool IsLasting { get; set; }

    /// <summary>The memory that it took when it began to wait.</summary>
    public int HeldBytes => heldBytes;

    /// <summary>Where it is in the file, once it has been written.</summary>
    public FileSpace.Extent? Extent { get; set; }

    /// <summary>Whether the chunk waits in memory.</summary>
    public bool IsHeld => Volatile.Read(ref held) is not null;

    public int HeldSince { get; private set; }

    public long Calls { get; private set; }

    public void Hold(byte[] chunk, long calls)
    {
        (HeldSince, Calls, heldBytes) = (Environment.TickCount, calls, chunk.Length + OwnBytes);
        Interlocked.Exchange(ref held, chunk);
    }

    /// <summary>Gives <see cref="HeldBytes"/> to one caller, and 0 to the others.</summary>
    public int TakeHeldBytes() => Interlocked.Exchange(ref heldBytes, 0);

    /// <summary>Of the threads that race to write or drop a held chunk, one gets it.</summary>
    public byte[]? TakeHeld() => Interlocked.Exchange(ref held, null);
}
