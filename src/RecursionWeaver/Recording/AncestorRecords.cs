using RecursionWeaver.Format;

namespace RecursionWeaver.Recording;

/// <summary>
/// Restates open calls at the start of each chunk, so that what follows keeps its ancestors when earlier chunks are
/// dropped or damaged.
/// </summary>
internal sealed unsafe class AncestorRecords(ThreadRecorder recorder)
{
    private const int AncestorBytes = 6 * 1024;
    private const int AncestorValueBytes = 512;
    private const int InnermostAlways = 48;

    private int nextOuterLevel;

    /// <summary>The innermost calls, then as many outer ones as fit, in rotation from chunk to chunk.</summary>
    public void Write(ref ByteWriter writer)
    {
        writer.Tag(RecordTag.Ancestors);
        var content = writer.BeginBlock();
        var (count, outer) = (recorder.Calls.Count, recorder.Calls.Count);
        while (outer > 0 && count - outer < InnermostAlways && writer.Position - content < AncestorBytes / 2)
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
        var (frame, steps) = (recorder.Calls[level], recorder.Calls.LinksAt(level).Steps);
        writer.Unsigned((uint)level);
        writer.Signed(frame.IsStep ? -new StepId(-frame.Key).Number : frame.Key);
        writer.Unsigned((uint)frame.MethodId);
        writer.Byte(steps?.CalledFrom ?? frame.CalledFrom);
        writer.Unsigned((ulong)frame.Time);
        var content = writer.BeginBlock();
        if (recorder.EntryValues.Of(frame, steps) is { Count: <= AncestorValueBytes } entry)
        {
            fixed (byte* bytes = entry.Array)
            {
                writer.Bytes(bytes + entry.Offset, entry.Count);
            }
        }

        writer.EndBlock(content);
    }
}
