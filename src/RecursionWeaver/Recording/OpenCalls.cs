using System.Runtime.CompilerServices;
using RecursionWeaver.Guards;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Recording;

internal struct Frame
{
    public Site Site;
    public CallNotes? Notes;

    /// <summary>The call's number on its thread, or the negated id of an async call or enumeration.</summary>
    public long Key;
    public long Time;

    /// <summary>Where the entry's values are in the buffer, unless <see cref="Notes"/> has a copy.</summary>
    public int ValuesOffset;
}

/// <summary>The traced calls that are open on one thread.</summary>
internal sealed class OpenCalls
{
    private Frame[] frames = new Frame[16];

    /// <summary>The tree depth of the innermost call less its level here, since callers may be on other threads.</summary>
    private int depthShift;
    private LogicalCall? adoptive;

    public int Count { get; private set; }

    public long Begun { get; private set; }

    /// <summary>The buffer that holds the values of the frames with no copy.</summary>
    public Page Page { get; set; }

    public int TreeDepth => Count + depthShift - 1;

    public bool HasCallerAndRoom => (uint)(Count - 1) < (uint)(frames.Length - 1);

    public ref Frame Innermost => ref frames[Count - 1];

    public CallNotes InnermostNotes => Innermost.Notes ??= new CallNotes();

    public ref Frame this[int level] => ref frames[level];

    public void EnsureRoom()
    {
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(Site site, long time, int valuesOffset)
    {
        ref var frame = ref frames[Count++];

        // Recursion mostly finds its own site here, and a comparison is cheaper than a write barrier.
        if (frame.Site != site)
        {
            frame.Site = site;
        }

        frame.Key = Begun++;
        frame.Time = time;
        frame.ValuesOffset = valuesOffset;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pop()
    {
        ref var frame = ref frames[--Count];
        if (frame.Notes is { } notes)
        {
            depthShift = notes.Logical is null ? depthShift : notes.DepthShiftBelow;
            frame.Notes = null;
        }
    }

    public void SaveInnermost() => Save(ref Innermost);

    /// <summary>Copies out the values that are still in the buffer, before it is reused.</summary>
    /// <param name="firstKey">The key of the first call begun in the buffer.</param>
    public void SaveAll(long firstKey)
    {
        for (var level = Count - 1; level >= 0 && (frames[level].Key < 0 || frames[level].Key >= firstKey); level--)
        {
            Save(ref frames[level]);
        }
    }

    /// <summary>The open calls from the outermost to the innermost, following async calls to other threads.</summary>
    public List<OpenCall> Path()
    {
        var path = Outward().Select(call => new OpenCall(call.Site, call.Notes?.Values ?? Values(call))).ToList();
        path.Reverse();
        return path;
    }

    public IComparable? MeasureOfCaller(Site site) =>
        Outward().Skip(1).FirstOrDefault(call => call.Site == site).Notes?.Measure;

    private byte[] Values(Frame call) => call.ValuesOffset < 0 ? [] : Page.CopyValues(call.ValuesOffset);

    private void Save(ref Frame frame) => (frame.Notes ??= new CallNotes()).Values ??= Values(frame);

    private void PushStep(CallNotes notes, long time, int valuesOffset)
    {
        notes.DepthShiftBelow = depthShift;
        depthShift = notes.TreeDepth - Count;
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
            yield return new Frame { Site = call.Site, Notes = call.Notes, ValuesOffset = -1 };
        }
    }
}
