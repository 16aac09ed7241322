using RecursionWeaver.Format;
using RecursionWeaver.Hosting;
using RecursionWeaver.Stacks;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>Hands a thread's full buffer to the trace, and starts the next chunk.</summary>
internal sealed unsafe class ChunkSequence
{
    /// <summary>
    /// A thread that records more than this gets a second buffer, and has the full one compressed elsewhere.
    /// </summary>
    private const int ChunksStoredInPlace = 4;

    /// <summary>The background thread often wakes late. With one spare buffer, this thread would do its work meanwhile.</summary>
    private const int MostSpare = 3;

    private readonly ThreadRecorder recorder;
    private readonly AncestorRecords ancestors;

    /// <summary>Those that were full earlier, the oldest first.</summary>
    private readonly Queue<ThreadBuffer> spare;
    private long thread = Clock.NextOrder();
    private ThreadBuffer buffer;

    public ChunkSequence(TraceSession session, ThreadRecorder recorder)
    {
        (Session, this.recorder, ancestors) = (session, recorder, new AncestorRecords(recorder));
        var lent = Room.Run(() =>
        {
            session.Lend(Lease);
            return Lease.Buffers;
        });
        (buffer, spare) = (lent?[0] ?? ThreadBuffer.InMemory(), new(lent?.Skip(1) ?? []));
        Reuse(time: 0);
    }

    public TraceSession Session { get; }

    public Lease Lease { get; } = new();

    public long Sequence { get; private set; }

    /// <summary>That of the current chunk.</summary>
    public ChunkTicket Ticket { get; private set; } = null!;

    public void Next(long time)
    {
        buffer.CallsWhenFull = recorder.Calls.Begun;

        // A chunk that may be dropped must be in the file by then.
        if (
            ++Sequence > ChunksStoredInPlace
            && Environment.ProcessorCount > 1
            && Session is { IsWriting: true, KeepsOnlyFailures: false }
        )
        {
            var full = buffer;
            var needsAnother = spare.Count == 0 || (spare.Count < MostSpare && spare.Peek().IsWaiting);
            buffer = needsAnother ? Session.AddBuffer(Lease) : spare.Dequeue();
            spare.Enqueue(full);
            Session.StoreInBackground(full);
        }

        Reuse(time);
    }

    /// <summary>Goes on as if on a new thread, so that a reader misses nothing if what came before is dropped.</summary>
    /// <param name="time">The thread's time.</param>
    /// <param name="mayBeWanted">Whether the records so far may belong to a failure.</param>
    public void StartOver(long time, bool mayBeWanted)
    {
        (thread, Sequence) = (Clock.NextOrder(), 0);
        Reuse(time, setsAside: !Ticket.IsOfFailure, mayBeWanted);
    }

    /// <summary>What the background thread has not yet stored is stored here, so nothing ever piles up.</summary>
    private void Reuse(long time, bool setsAside = false, bool mayBeWanted = true)
    {
        var isReused = false;
        void Restart()
        {
            // Once a trace has failed or closed, its file keeps what the mapped buffers last held.
            if (isReused = !buffer.IsMapped || Session.IsWriting)
            {
                Start(time);
            }
        }

        _ = setsAside ? Session.TrySetAside(buffer, mayBeWanted, Restart) : Session.TryStore(buffer, Restart);
        if (!isReused)
        {
            buffer = ThreadBuffer.InMemory();
            Start(time);
        }
    }

    private void Start(long time)
    {
        var page = recorder.Page = buffer.Page;
        buffer.Ticket = Ticket = new ChunkTicket(Session);
        (buffer.CallsWhenFull, buffer.CallsBegun) = (null, () => recorder.Calls.Begun);
        page.Restart(
            new EventsHeader
            {
                Thread = thread,
                Sequence = Sequence,
                CallsBefore = recorder.Calls.Begun,
                Time = time,
                ManagedThreadId = Environment.CurrentManagedThreadId,
                OpenCalls = recorder.Calls.Count,
            }
        );
        recorder.Writer.Position = page.Records;
        if (recorder.Calls.Count > 0)
        {
            ancestors.Write(ref recorder.Writer);
            page.Commit(recorder.Writer.Position);
        }
    }
}
