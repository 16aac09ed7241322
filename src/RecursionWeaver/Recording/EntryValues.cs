using RecursionWeaver.Storage;

namespace RecursionWeaver.Recording;

/// <summary>The values with which a thread's open calls began: in its buffer at first, and then in a copy.</summary>
internal sealed class EntryValues(ThreadRecorder recorder)
{
    private const int MostSavedBytes = 256 << 20;

    /// <summary>
    /// The values of the calls that began before the current chunk, as one stack of bytes. An object for each would
    /// cause collections, which are slow while the thread's stack is deep.
    /// </summary>
    private byte[] saved = [];

    public ArraySegment<byte> Of(in Frame call, RecordedSteps? steps) =>
        steps?.Values is { IsEmpty: false } own ? new(own.ToArray())
        : call.ValuesOffset < 0 ? new(saved, ~call.ValuesOffset, call.SavedLength)
        : new(recorder.Page.Copy(call.ValuesOffset, recorder.Page.LengthOfValues(call.ValuesOffset)));

    /// <summary>Copies out the values that are still in the buffer, before it is reused.</summary>
    public void SaveAll()
    {
        ref var calls = ref recorder.Calls;
        var (page, level) = (recorder.Page, calls.Count);
        var firstKey = page.Header.CallsBefore;
        while (level > 0 && (calls[level - 1].Key < 0 || calls[level - 1].Key >= firstKey))
        {
            level--;
        }

        var end = level == 0 ? 0 : ~calls[level - 1].ValuesOffset + calls[level - 1].SavedLength;
        for (; level < calls.Count; level++)
        {
            ref var frame = ref calls[level];
            if (calls.LinksAt(level).Steps is { } steps)
            {
                steps.KeepValues(frame);
                continue;
            }

            // Past the bound, calls keep their place in the tree and lose only their values.
            frame.SavedLength = end < MostSavedBytes ? page.LengthOfValues(frame.ValuesOffset) : 0;
            if (end + frame.SavedLength > saved.Length)
            {
                Array.Resize(ref saved, Math.Min(2 * (end + frame.SavedLength), MostSavedBytes + Page.Size));
            }

            page.CopyTo(saved, end, frame.ValuesOffset, frame.SavedLength);
            frame.ValuesOffset = ~end;
            end += frame.SavedLength;
        }
    }
}
