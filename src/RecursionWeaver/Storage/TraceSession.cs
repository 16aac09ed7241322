using RecursionWeaver.Format;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Storage;

/// <summary>
/// The life of one trace. It opens the file when a thread first needs a buffer, replacing an older trace, and stores
/// full buffers within the size cap. After any fault it gives one warning and discards. Closing it completes the file.
/// </summary>
/// <remarks>
/// These are the locks of the runtime, in the order in which they are taken: a <see cref="ThreadBuffer"/>'s, a
/// session's, and that of <see cref="ProcessDefinitions"/>. Under any other, no further one is taken. Each is a
/// <see cref="Gate"/>. Notices are printed, and observers and invariants run, only after all are released.
/// </remarks>
internal sealed class TraceSession(Func<TraceOutput>? open)
{
    private const int MostWaiting = 16;

    private static readonly Worker Compressor = new();

    private readonly Gate gate = new();
    private Func<TraceOutput>? open = open;
    private volatile TraceOutput? output;
    private volatile Lease[] leases = [];
    private volatile bool isClosed;
    private int hasFailed;
    private string? notice;
    private HeldChunks? held;

    /// <summary>The file, unless there is none or writing it has failed.</summary>
    public string? Path => hasFailed == 0 ? output?.Path : null;

    /// <summary>Whether threads should move to another trace at their next outermost call.</summary>
    public bool IsClosed => isClosed;

    public bool IsWriting => output is { IsOpen: true } && hasFailed == 0;

    public bool KeepsOnlyFailures => held is not null;

    public static TraceSession Discarding() => new(null);

    /// <summary>Does nothing the second time.</summary>
    public void Open()
    {
        using (var pass = gate.Enter())
        {
            if (pass.IsHeld && !isClosed && Interlocked.Exchange(ref open, null) is { } create)
            {
                Attempt(() =>
                {
                    output = create();
                    notice = output.Announcement;
                    held = output.Keep == KeepMode.Failures ? new HeldChunks(WriteHeld) : null;
                    ProcessDefinitions.Subscribe(this);
                    output.Begin();
                });
            }
        }

        PrintNotice();
    }

    public void MarkRefusal() => Use(file => file.Mark(TraceTraits.HasRefusal));

    public void MarkCrash() => Use(file => file.Mark(TraceTraits.HasCrash));

    public void WriteNewDefinitions()
    {
        Use(file => file.WriteNewDefinitions());
        PrintNotice();
    }

    /// <summary>Gives a thread its first buffer: that of a thread which has ended, if there is one.</summary>
    public void Lend(Lease lease)
    {
        Open();
        Lease? abandoned = null;
        using (var pass = gate.Enter())
        {
            if (pass.IsHeld && !isClosed)
            {
                abandoned = Array.Find(leases, other => other.IsAbandoned && other.TryHandOver());
                leases = [.. leases.Where(other => other != abandoned), lease];
            }
        }

        foreach (var buffer in abandoned?.Buffers ?? [])
        {
            if (TryStore(buffer, then: buffer.Empty))
            {
                lease.Add(buffer);
            }
        }

        if (lease.Buffers.Length == 0)
        {
            AddBuffer(lease);
        }
    }

    public ThreadBuffer AddBuffer(Lease lease)
    {
        ThreadBuffer? buffer = null;
        Use(file => buffer = file.MapBuffer());
        lease.Add(buffer ??= ThreadBuffer.InMemory());
        PrintNotice();
        return buffer;
    }

    /// <summary>Stores the records of a buffer, and has an action empty it before others can get at it.</summary>
    /// <returns>False where another thread is stuck with the buffer, which is then of no more use.</returns>
    public bool TryStore(ThreadBuffer buffer, Action then) =>
        TryHolding(buffer, () =>
        {
            Write(buffer, staysInBuffer: false);
            then();
        });

    /// <summary>Empties a buffer whose records are not known to be wanted.</summary>
    /// <param name="buffer">The buffer.</param>
    /// <param name="mayBeWanted">Whether to hold them in memory until that is known.</param>
    /// <param name="then">Runs before others can get at the buffer.</param>
    /// <returns>False where another thread is stuck with the buffer.</returns>
    public bool TrySetAside(ThreadBuffer buffer, bool mayBeWanted, Action then)
    {
        var ticket = buffer.Ticket!;
        using (var pass = buffer.Gate.Enter())
        {
            if (!pass.IsHeld)
            {
                return false;
            }

            if (mayBeWanted && IsWriting && buffer.Pack(compresses: false) is var (chunk, _, calls))
            {
                ticket.Hold(chunk, calls);
            }

            then();
        }

        if (ticket.IsOfFailure)
        {
            WriteHeld(ticket);
        }
        else if (ticket.IsHeld)
        {
            held!.Add(ticket);
        }

        return true;
    }

    /// <summary>The chunk has calls of a failure: it is written, and is the last to make way for others.</summary>
    public void Keep(ChunkTicket ticket)
    {
        ticket.IsOfFailure = true;
        WriteHeld(ticket);
        Use(file => file.Settle(ticket, isDropped: false));
    }

    /// <summary>All the chunk's calls were healthy, in a trace that keeps only failures.</summary>
    public void Drop(ChunkTicket ticket)
    {
        if (ticket.TakeHeld() is null)
        {
            Use(file => file.Settle(ticket, isDropped: true));
        }
    }

    /// <summary>This may be passed over. The buffer's thread stores what is left when it needs the buffer.</summary>
    public void StoreInBackground(ThreadBuffer full)
    {
        var ticket = full.Ticket;
        if (Compressor.Unfinished < MostWaiting)
        {
            full.IsWaiting = true;
            Compressor.Post(() => TryHolding(full, StoreUnlessReused));
        }

        void StoreUnlessReused()
        {
            if (full.Ticket == ticket)
            {
                Write(full, staysInBuffer: false);
                if (IsWriting)
                {
                    full.Empty();
                }
            }

            full.IsWaiting = false;
        }
    }

    /// <summary>Stores what every buffer holds so far, and marks the trace as whole.</summary>
    public void Flush()
    {
        foreach (var buffer in leases.SelectMany(lease => lease.Buffers).TakeWhile(_ => IsWriting))
        {
            TryHolding(buffer, () => Write(buffer, staysInBuffer: true));
        }

        held?.WriteAll();
        Use(file => file.MarkWhole());
        PrintNotice();
    }

    /// <summary>The bytes of a trace in memory.</summary>
    public byte[] ToArray()
    {
        Flush();
        using var pass = Waiting.Briefly(gate);
        return output!.ToArray();
    }

    public void Close()
    {
        // Under the lock, so that no thread is still opening the file.
        using (gate.Enter())
        {
            isClosed = true;
        }

        Flush();
        ProcessDefinitions.Unsubscribe(this);
        Array.ForEach(leases, lease => lease.TryEnd());
        using var pass = gate.Enter();
        if (pass.IsHeld)
        {
            leases = [];
            output?.Dispose();
        }
    }

    private void Fail(string cause)
    {
        if (Interlocked.Exchange(ref hasFailed, 1) == 0)
        {
            var failure = output is null ? cause : $"cannot write '{output.Path}': {cause}";
            notice = $"warning: {failure.TrimEnd('.')}. The program goes on untraced.";
        }
    }

    private bool TryHolding(ThreadBuffer buffer, Action work)
    {
        bool isHeld;
        using (var pass = buffer.Gate.Enter())
        {
            if (isHeld = pass.IsHeld)
            {
                work();
            }
            else
            {
                Fail("a write does not end");
            }
        }

        PrintNotice();
        return isHeld;
    }

    /// <summary>Calls that stay in their buffer are not lost with the chunk, so the size cap must not count them.</summary>
    private void Write(ThreadBuffer buffer, bool staysInBuffer) =>
        Attempt(() =>
        {
            if (IsWriting && buffer.Pack() is var (chunk, length, calls))
            {
                Use(file => file.WriteEvents(chunk, length, staysInBuffer ? 0 : calls, buffer.Ticket!));
            }
        });

    /// <summary>The chunk is taken under the lock, so that whoever finds it gone also finds it written.</summary>
    private void WriteHeld(ChunkTicket ticket)
    {
        if (ticket.IsHeld)
        {
            Use(file =>
            {
                if (ticket.TakeHeld() is { } chunk)
                {
                    file.WriteEvents(chunk, chunk.Length, ticket.Calls, ticket);
                }
            });
        }
    }

    private void Use(Action<TraceOutput> write)
    {
        // A write that throws runs the program's FirstChanceException handlers, which may lead back here.
        if (!IsWriting || gate.IsHeldByThisThread)
        {
            return;
        }

        using var pass = gate.Enter();
        if (!pass.IsHeld)
        {
            Fail("a write does not end");
        }
        else if (IsWriting)
        {
            Attempt(() => write(output!));
        }
    }

    private void Attempt(Action work)
    {
        try
        {
            work();
        }
        catch (Exception exception)
        {
            Fail(exception.Message);
        }
    }

    private void PrintNotice()
    {
        if (notice is not null && Interlocked.Exchange(ref notice, null) is { } text)
        {
            Notices.Tell(text);
        }
    }
}
