using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;

namespace RecursionWeaver.Recording;

/// <summary>The stack of the traced calls that are open on one thread.</summary>
internal sealed class OpenCalls
{
    /// <summary>The number of the call site that the innermost call reached last, or 0.</summary>
    public int CallSite;

    private Frame[] frames = new Frame[Sampler.FirstDepth];

    /// <summary>
    /// The tree depth of the innermost call less its level here, since callers may be on other threads.
    /// </summary>
    private int depthShift;

    /// <summary>No frame above this height has notes or is the outermost, so its exit needs no care.</summary>
    private int plainAbove;

    /// <summary>A call at this height or above takes the slow path, to be considered for a sample.</summary>
    public int WatchedFrom
    {
        get;
        set => FastBelow = Math.Min(field = value, frames.Length);
    } = Sampler.FirstDepth;

    /// <summary>Below this height a push needs neither a sample nor <see cref="EnsureRoom"/>.</summary>
    public int FastBelow { get; private set; } = Sampler.FirstDepth;

    public int Count { get; private set; }

    public long Begun { get; private set; }

    /// <summary>The async call on another thread that the outermost call here belongs to.</summary>
    public RecordedSteps? Adoptive { get; private set; }

    public int TreeDepth => Count + depthShift - 1;

    public bool IsInnermostPlain => Count > plainAbove;

    public ref Frame Innermost => ref frames[Count - 1];

    public CallNotes InnermostNotes
    {
        get
        {
            EndInnermostWithCare();
            var notes = Innermost.Notes ??= new CallNotes();
            Innermost.Steps?.Notes = notes;
            return notes;
        }
    }

    public ref Frame this[int level] => ref frames[level];

    public void EndInnermostWithCare() => plainAbove = Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EnsureRoom()
    {
        plainAbove = Math.Max(plainAbove, 1);
        if (Count == frames.Length)
        {
            Array.Resize(ref frames, 2 * Count);
            FastBelow = Math.Min(WatchedFrom, frames.Length);
        }
    }

    /// <summary>Sets the caller of the next outermost call.</summary>
    public void Adopt(RecordedSteps? caller) => (Adoptive, depthShift) = (caller, caller?.TreeDepth + 1 ?? 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(WovenMethod method, long time, int valuesOffset)
    {
        ref var frame = ref Push(method, time);
        frame.Key = Begun++;
        frame.ValuesOffset = valuesOffset;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PushResumed(RecordedSteps call, WovenMethod method, long time)
    {
        EnsureRoom();
        ref var frame = ref Push(method, time);
        if (call.Notes is { } notes)
        {
            frame.Notes = notes;
        }

        MakeInnermostStepOf(call);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MakeInnermostStepOf(RecordedSteps call)
    {
        ref var frame = ref Unchecked(Count - 1);
        (frame.Steps, frame.Key, frame.DepthShiftBelow) = (call, -call.Id, depthShift);
        (depthShift, plainAbove) = (call.TreeDepth - Count + 1, Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PopPlain() => CallSite = Unchecked(--Count).CalledFrom;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pop()
    {
        ref var frame = ref frames[--Count];
        CallSite = frame.CalledFrom;
        plainAbove = Math.Min(plainAbove, Count);
        depthShift = frame.Steps is null ? depthShift : frame.DepthShiftBelow;
        (frame.Notes, frame.Steps) = (null, null);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Frame Push(WovenMethod method, long time)
    {
        var level = Count;
        ref var frame = ref Unchecked(level);
        Count = level + 1;

        // Recursion mostly finds its own method here, and a comparison is cheaper than a write barrier.
        if (frame.Method != method)
        {
            frame.Method = method;
        }

        frame.Time = time;
        frame.CalledFrom = CallSite;
        CallSite = 0;
        return ref frame;
    }

    /// <summary>Every push has made room, and every pop follows a push.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Frame Unchecked(int level) =>
#if NET
        ref Unsafe.Add(ref System.Runtime.InteropServices.MemoryMarshal.GetArrayDataReference(frames), (uint)level);
#else
        ref frames[level];
#endif
}
