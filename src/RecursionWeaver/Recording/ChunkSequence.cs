using RecursionWeaver.Format;
using RecursionWeaver.Hosting;
using RecursionWeaver.Stacks;
using RecursionWeaver.Storage;
using RecursionWeaver.Values;

namespace RecursionWeaver.Recording;

/// <summary>Hands a thread's full buffer to the trace, and starts the next chunk.</summary>
internal sealed unsafe class ChunkSequence
{
    /// <summary>
    /// A thread that records more than this gets a second buffer, and has the full one compressed elsewhere.
    /// </summary>
    private const int ChunksStoredInPlace = 4;

    private readonly long thread = Clock.NextOrder();
    private readonly RecordSink sink;
    private readonly OpenCalls calls;
    private readonly AncestorRecords ancestors;
    private ThreadBuffer buffer;
    private ThreadBuffer? spare;

    public ChunkSequence(TraceSession session, RecordSink sink, OpenCalls calls, EntryValues values)
    {
        (Session, this.sink, this.calls, ancestors) = (session, sink, calls, new AncestorRecords(calls, values));
        var lent = Room.Run(() =>
        {
            session.Lend(Lease);
            return Lease.Buffers;
        });
        (buffer, spare) = (lent?[0] ?? ThreadBuffer.InMemory(), lent?.ElementAtOrDefault(1));
        Reuse(time: 0);
    }

    public TraceSession Session { get; }

    public Lease Lease { get; } = new();

    public long Sequence { get; private set; }

    public void Next(long time)
    {
        buffer.CallsWhenFull = calls.Begun;

        // Times are noise, and slow to compress. Records without them compress faster than they can be handed over.
        var holdsTimes = time != buffer.Page.Header.Time;
        if (++Sequence > ChunksStoredInPlace && holdsTimes && Environment.ProcessorCount > 1 && Session.IsWriting)
        {
            (buffer, spare) = (spare ?? Session.AddBuffer(Lease), buffer);
            Session.StoreInBackground(spare);
        }

        Reuse(time);
    }

    /// <summary>What the background thread has not yet stored is stored here, so nothing ever piles up.</summary>
    private void Reuse(long time)
    {
        var isReused = false;
        Session.TryStore(buffer, then: () =>
        {
            // Once a trace has failed or closed, its file keeps what the mapped buffers last held.
            if (isReused = !buffer.IsMapped || Session.IsWriting)
            {
                Start(time);
            }
        });
        if (!isReused)
        {
            buffer = ThreadBuffer.InMemory();
            Start(time);
        }
    }

    private void Start(long time)
    {
        var (page, counted) = (sink.Page = buffer.Page, calls);
        (buffer.CallsWhenFull, buffer.CallsBegun) = (null, () => counted.Begun);
        page.Restart(
            new EventsHeader
            {
                Thread = thread,
                Sequence = Sequence,
                CallsBefore = calls.Begun,
                Time = time,
                ManagedThreadId = Environment.CurrentManagedThreadId,
                OpenCalls = calls.Count,
            }
        );
        sink.Writer.Position = page.Records;
        if (calls.Count > 0)
        {
            ancestors.Write(ref sink.Writer);
            page.Commit(sink.Writer.Position);
        }
    }
}
