using RecursionWeaver.Format;
using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>
/// Hands a thread's full buffer to the trace and starts the next chunk in it. Each chunk begins by restating open
/// calls, so that what follows keeps its ancestors when earlier chunks are dropped or damaged.
/// </summary>
internal sealed unsafe class ChunkCycle(TraceWriter trace, OpenCalls calls)
{
    private const int AncestorBytes = 6 * 1024;
    private const int AncestorValueBytes = 512;
    private const int InnermostAlways = 48;

    /// <summary>
    /// A thread that records more than this gets a second buffer, and has the full one compressed elsewhere.
    /// </summary>
    private const int ChunksSealedInPlace = 4;

    private readonly long thread = Clock.NextOrder();
    private ThreadBuffer buffer = trace.Rent(calls);
    private ThreadBuffer? spare;
    private int nextOuterLevel;

    public long Sequence { get; private set; }

    public Page First(ref ByteWriter writer)
    {
        lock (buffer)
        {
            return Start(0, ref writer);
        }
    }

    public Page Next(long time, ref ByteWriter writer)
    {
        // Writing can raise events, such as FirstChanceException, whose handlers may be woven.
        using var muting = ThreadRecorders.Mute();
        calls.SaveAll(buffer.Page.Header.CallsBefore);
        buffer.CallsWhenFull = calls.Begun;

        // Times are noise, and slow to compress. Records without them compress faster than they can be handed over.
        var holdsTimes = time != buffer.Page.Header.Time;
        if (++Sequence > ChunksSealedInPlace && holdsTimes && Environment.ProcessorCount > 1 && trace.IsWriting)
        {
            (buffer, spare) = (spare ?? trace.Rent(calls), buffer);
            BackgroundSealer.Offer(trace, spare);
        }

        // If the background thread has not yet stored this buffer, that is done here, so nothing ever piles up.
        var reused = buffer;
        lock (reused)
        {
            trace.Seal(reused);

            // Once a trace has failed or closed, its file keeps what the mapped buffers last held.
            buffer = reused.IsMapped && !trace.IsWriting ? ThreadBuffer.InMemory() : reused;
            return Start(time, ref writer);
        }
    }

    private Page Start(long time, ref ByteWriter writer)
    {
        var page = calls.Page = buffer.Page;
        buffer.CallsWhenFull = null;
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
        writer.Position = page.Records;
        if (calls.Count > 0)
        {
            RestateAncestors(ref writer);
            page.Commit(writer.Position);
        }

        return page;
    }

    /// <summary>The innermost calls, then as many outer ones as fit, in rotation from chunk to chunk.</summary>
    private void RestateAncestors(ref ByteWriter writer)
    {
        writer.Tag(RecordTag.Ancestors);
        var content = writer.BeginBlock();
        var outer = calls.Count;
        while (outer > 0 && calls.Count - outer < InnermostAlways && writer.Position - content < AncestorBytes / 2)
        {
            Restate(--outer, ref writer);
        }

        for (var done = 0; done < outer && writer.Position - content < AncestorBytes; done++)
        {
            nextOuterLevel %= outer;
            Restate(nextOuterLevel++, ref writer);
        }

        writer.EndBlock(content);
    }

    private void Restate(int level, ref ByteWriter writer)
    {
        ref var frame = ref calls[level];
        writer.Unsigned((uint)level);
        writer.Signed(frame.Key);
        writer.Unsigned((uint)frame.Site.Id);
        writer.Unsigned((ulong)frame.Time);
        var content = writer.BeginBlock();
        if (calls.ValuesOf(frame) is { Count: <= AncestorValueBytes } values)
        {
            fixed (byte* bytes = values.Array)
            {
                writer.Bytes(bytes + values.Offset, values.Count);
            }
        }

        writer.EndBlock(content);
    }
}
