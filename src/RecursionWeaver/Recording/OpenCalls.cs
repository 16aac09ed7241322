using System.Runtime.CompilerServices;
using RecursionWeaver.Guards;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Recording;

/// <summary>The traced calls that are open on one thread.</summary>
internal sealed class OpenCalls
{
    private const int MostSavedBytes = 256 << 20;

    private Frame[] frames = new Frame[16];

    /// <summary>
    /// The values of the calls that began before the current chunk, as one stack of bytes. An object for each would
    /// cause collections, which are slow while the thread's stack is deep.
    /// </summary>
    private byte[] saved = [];

    /// <summary>
    /// The tree depth of the innermost call less its level here, since callers may be on other threads.
    /// </summary>
    private int depthShift;
    private LogicalCall? adoptive;

    /// <summary>No frame above this height has notes or is the outermost, so its exit needs no care.</summary>
    private int plainAbove;

    public int Count { get; private set; }

    public long Begun { get; private set; }

    /// <summary>The buffer that holds the values of the frames with no copy.</summary>
    public Page Page { get; set; }

    public int TreeDepth => Count + depthShift - 1;

    public bool IsInnermostPlain => Count > plainAbove;

    public ref Frame Innermost => ref frames[Count - 1];

    public CallNotes InnermostNotes
    {
        get
        {
            plainAbove = Count;
            return Innermost.Notes ??= new CallNotes();
        }
    }

    public ref Frame this[int level] => ref frames[level];

    public void EnsureRoom()
    {
        plainAbove = Math.Max(plainAbove, 1);
        if (Count == frames.Length)
        {
            Array.Resize(ref frames, 2 * Count);
        }
    }

    /// <summary>Sets the caller of the next outermost call, and gives its notes if it is traced.</summary>
    public CallNotes? Adopt(LogicalCall? caller)
    {
        adoptive = caller?.Chain().FirstOrDefault(call => call.Notes is not null);
        depthShift = adoptive?.Notes!.TreeDepth + 1 ?? 0;
        return adoptive?.Notes;
    }

    /// <summary>False where <see cref="EnsureRoom"/> has to come first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPush(Site site, long time, int valuesOffset)
    {
        var (all, level) = (frames, Count);
        if ((uint)level >= (uint)all.Length)
        {
            return false;
        }

        ref var frame = ref all[level];
        Count = level + 1;

        // Recursion mostly finds its own site here, and a comparison is cheaper than a write barrier.
        if (frame.Site != site)
        {
            frame.Site = site;
        }

        frame.Key = Begun++;
        frame.Time = time;
        frame.ValuesOffset = valuesOffset;
        return true;
    }

    public void PushFirstStep(CallNotes notes, long time, int valuesOffset)
    {
        Begun++;
        PushStep(notes, time, valuesOffset);
    }

    public void PushLaterStep(CallNotes notes, long time)
    {
        EnsureRoom();
        notes.IsResumed = true;
        PushStep(notes, time, 0);
    }

    public void PopPlain() => Count--;

    public void Pop()
    {
        ref var frame = ref frames[--Count];
        plainAbove = Math.Min(plainAbove, Count);
        if (frame.Notes is { } notes)
        {
            depthShift = notes.Logical is null ? depthShift : notes.DepthShiftBelow;
            frame.Notes = null;
        }
    }

    /// <summary>Gives the innermost call a copy of its values, for when it is no longer on this stack.</summary>
    public void SaveInnermost() => InnermostNotes.Values ??= [.. ValuesOf(Innermost)];

    public ArraySegment<byte> ValuesOf(in Frame call) =>
        call.Notes?.Values is { } own ? new(own)
        : call.ValuesOffset < 0 ? new(saved, ~call.ValuesOffset, call.SavedLength)
        : new(Page.Copy(call.ValuesOffset, Page.LengthOfValues(call.ValuesOffset)));

    /// <summary>Copies out the values that are still in the buffer, before it is reused.</summary>
    /// <param name="firstKey">The key of the first call begun in the buffer.</param>
    public void SaveAll(long firstKey)
    {
        var level = Count;
        while (level > 0 && (frames[level - 1].Key < 0 || frames[level - 1].Key >= firstKey))
        {
            level--;
        }

        var end = level == 0 ? 0 : ~frames[level - 1].ValuesOffset + frames[level - 1].SavedLength;
        for (; level < Count; level++)
        {
            ref var frame = ref frames[level];
            if (frame.Key < 0)
            {
                frame.Notes!.Values ??= [.. ValuesOf(frame)];
                continue;
            }

            // Past the bound, calls keep their place in the tree and lose only their values.
            frame.SavedLength = end < MostSavedBytes ? Page.LengthOfValues(frame.ValuesOffset) : 0;
            if (end + frame.SavedLength > saved.Length)
            {
                Array.Resize(ref saved, Math.Min(2 * (end + frame.SavedLength), MostSavedBytes + Page.Size));
            }

            Page.CopyTo(saved, end, frame.ValuesOffset, frame.SavedLength);
            frame.ValuesOffset = ~end;
            end += frame.SavedLength;
        }
    }

    /// <summary>The open calls from the outermost to the innermost, following async calls to other threads.</summary>
    public List<OpenCall> Path()
    {
        var path = Outward().Select(call => new OpenCall(call.Site, ValuesOf(call))).ToList();
        path.Reverse();
        return path;
    }

    public IComparable? MeasureOfCaller(Site site) =>
        Outward().Skip(1).FirstOrDefault(call => call.Site == site).Notes?.Measure;

    private void PushStep(CallNotes notes, long time, int valuesOffset)
    {
        notes.DepthShiftBelow = depthShift;
        depthShift = notes.TreeDepth - Count;
        plainAbove = Count + 1;
        frames[Count++] = new Frame
        {
            Site = notes.Logical!.Site,
            Notes = notes,
            Key = -notes.Id,
            Time = time,
            ValuesOffset = valuesOffset,
        };
    }

    private IEnumerable<Frame> Outward()
    {
        var elsewhere = Count > 0 ? adoptive?.Chain() : null;
        for (var level = Count - 1; level >= 0; level--)
        {
            yield return frames[level];
            if (frames[level].Notes is { IsResumed: true, Logical: { } resumed })
            {
                elsewhere = resumed.Chain().Skip(1);
                break;
            }
        }

        foreach (var call in elsewhere?.Where(call => call.Notes is not null) ?? [])
        {
            yield return new Frame
            {
                Site = call.Site,
                Notes = call.Notes,
                ValuesOffset = -1,
            };
        }
    }
}
