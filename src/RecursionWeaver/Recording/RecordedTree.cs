using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>
/// The chunks that hold one outermost call and all below it, on whichever threads. They are kept if it fails.
/// </summary>
/// <param name="isDroppedIfHealthy">Whether its parts are counted, so that its chunks go when the last has ended.</param>
internal sealed class RecordedTree(bool isDroppedIfHealthy)
{
    /// <summary>Bounds the memory for a call that lasts as long as its process. One with more is never dropped.</summary>
    private const int MostRemembered = 100_000;

    private Link? chunks;
    private int openParts = 1;
    private volatile bool hasFailed;
    private volatile bool isShared;
    private volatile bool isLasting;

    /// <summary>Whether it has run on several threads, or inside another tree.</summary>
    public bool IsShared => isShared;

    /// <summary>Whether anything but the part that asks may still want its records.</summary>
    public bool MayBeWanted => hasFailed || !isDroppedIfHealthy || Volatile.Read(ref openParts) > 1;

    public void Share() => isShared = true;

    /// <summary>Counts an async call, or a thread that works for one. False once the tree has ended.</summary>
    public bool TryBeginPart()
    {
        while (isDroppedIfHealthy)
        {
            var open = Volatile.Read(ref openParts);
            if (open == 0 || Interlocked.CompareExchange(ref openParts, open + 1, open) == open)
            {
                return open > 0;
            }
        }

        return true;
    }

    public void EndPart()
    {
        if (isDroppedIfHealthy && Interlocked.Decrement(ref openParts) == 0 && !hasFailed && !isLasting)
        {
            TakeChunks(static ticket => ticket.Session.Drop(ticket));
        }
    }

    public void Add(ChunkTicket ticket)
    {
        if (chunks?.Count >= MostRemembered)
        {
            isLasting = true;
        }

        ticket.IsLasting |= isLasting;
        for (var last = chunks; last?.Ticket != ticket; last = chunks)
        {
            var link = new Link(ticket, last is { Count: < MostRemembered } ? last : null);
            if (Interlocked.CompareExchange(ref chunks, link, last) == last)
            {
                break;
            }
        }

        if (hasFailed)
        {
            Fail();
        }
    }

    public void Fail()
    {
        hasFailed = true;
        TakeChunks(static ticket => ticket.Session.Keep(ticket));
    }

    private void TakeChunks(Action<ChunkTicket> settle)
    {
        for (var link = Interlocked.Exchange(ref chunks, null); link is not null; link = link.Earlier)
        {
            if (!link.Ticket.IsOfFailure)
            {
                settle(link.Ticket);
            }
        }
    }

    private sealed class Link(ChunkTicket ticket, Link? earlier)
    {
        public ChunkTicket Ticket => ticket;

        public Link? Earlier => earlier;

        public int Count { get; } = earlier?.Count + 1 ?? 1;
    }
}
