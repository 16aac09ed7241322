using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Recording;

/// <summary>
/// The stack of the traced calls that are open on one thread. It lies inside its recorder, which saves a load in
/// every hook, and must not be copied. Every push has made room, and every pop follows a push.
/// </summary>
internal unsafe struct OpenCalls
{
    /// <summary>The number of the call site that the innermost call reached last, or 0.</summary>
    public int CallSite;

    private PinnedArray<Frame> frames = new(Sampler.FirstDepth);

    /// <summary>By level, up to the highest frame that has had any.</summary>
    private FrameLinks[] links = [];
    private Frame* bottom;
    private Frame* next;
    private Frame* end;

    /// <summary>Below this a push needs neither a sample nor <see cref="EnsureRoom"/>.</summary>
    private Frame* fastBelow;

    /// <summary>No frame from this one up has links or is the outermost, so its exit needs no care.</summary>
    private Frame* plainFrom;

    /// <summary>
    /// The tree depth of the innermost call less its level here, since callers may be on other threads.
    /// </summary>
    private int depthShift;

    public OpenCalls()
    {
        bottom = next = plainFrom = frames.Start;
        end = bottom + frames.Items.Length;
        WatchedFrom = Sampler.FirstDepth;
    }

    /// <summary>A call at this height or above takes the slow path, to be considered for a sample.</summary>
    public int WatchedFrom
    {
        readonly get;
        set => fastBelow = bottom + Math.Min(field = value, frames.Items.Length);
    }

    public readonly int Count
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (int)((nuint)((byte*)next - (byte*)bottom) / (uint)sizeof(Frame));
    }

    public readonly bool IsEmpty => next == bottom;

    public long Begun { get; private set; }

    /// <summary>How many later steps of async calls and enumerations have begun.</summary>
    public long Resumed { get; set; }

    /// <summary>The async call on another thread that the outermost call here belongs to.</summary>
    public RecordedSteps? Adoptive { get; private set; }

    public readonly int TreeDepth => Count + depthShift - 1;

    public readonly bool MayPushQuickly => next < fastBelow;

    public readonly bool IsInnermostPlain => next > plainFrom;

    public readonly ref Frame Innermost => ref frames.Items[Count - 1];

    public readonly CallNotes? InnermostNotes => LinksAt(Count - 1).Notes;

    public readonly ref Frame this[int level] => ref frames.Items[level];

    public readonly FrameLinks LinksAt(int level) =>
        level >= links.Length ? default
        : this[level].IsStep && links[level].Steps is { } steps ? new() { Notes = steps.Notes, Steps = steps }
        : new() { Notes = links[level].Notes };

    /// <param name="frames">1 for the method of the innermost call, and 2 for that of its caller.</param>
    /// <param name="likely">A method that it often is, which spares looking it up.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly WovenMethod? MethodBelow(int frames, WovenMethod likely) =>
        next - frames < bottom ? null
        : next[-frames].MethodId == likely.Id ? likely
        : next[-frames].Method;

    public CallNotes AddInnermostNotes()
    {
        ref var own = ref InnermostLinks();
        return Innermost.IsStep ? own.Steps!.Notes ??= new() : own.Notes ??= new();
    }

    public void EndInnermostWithCare() => plainFrom = next;

    /// <returns>The method of the innermost call, or null if its exit does need care.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WovenMethod? TryEndInnermostPlainly()
    {
        var (level, isStep) = (Count - 1, next[-1].IsStep);
        if (level == 0 || isStep || (level < links.Length && links[level].Notes is not null))
        {
            return null;
        }

        plainFrom = next - 1 < plainFrom ? next - 1 : plainFrom;
        return next[-1].Method;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EnsureRoom()
    {
        if (next == end)
        {
            Grow();
        }
    }

    /// <summary>Sets the caller of the next outermost call.</summary>
    public void Adopt(RecordedSteps? caller) => (Adoptive, depthShift) = (caller, caller?.TreeDepth + 1 ?? 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(int methodId, long time, int valuesOffset)
    {
        var frame = Push();
        frame->Key = Begun++;
        frame->Time = time;
        frame->MethodId = methodId;
        frame->ValuesOffset = valuesOffset;
    }

    /// <summary>Pushes a step of an async call or an enumeration. The first counts as a call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PushStep(RecordedSteps call, int methodId, long time, int valuesOffset)
    {
        EnsureRoom();
        Begun += call.IsResumed ? 0 : 1;
        *next = new Frame
        {
            Key = -call.Id.Packed,
            Time = time,
            MethodId = methodId,
            ValuesOffset = valuesOffset,
        };
        PushAgain(call);
        InnermostLinks().Steps = call;
    }

    /// <summary>
    /// Whether the last frame above the innermost was a step of this call. It is, for each item that passes up through
    /// nested iterators, and so the frames and links of steps are left in place when they pause.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool WasLastAbove(RecordedSteps call) => next != end && next->Key == -call.Id.Packed;

    /// <returns>The id of its method.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PushAgain(RecordedSteps call)
    {
        var (below, level) = (depthShift, Count);
        depthShift = call.TreeDepth - level;
        var frame = Push();
        frame->DepthShiftBelow = below;
        plainFrom = frame + 1;
        return frame->MethodId;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PopPlain()
    {
        var frame = next - 1;
        next = frame;
        CallSite = frame->CalledFrom;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PopPausedStep()
    {
        var frame = next - 1;
        next = plainFrom = frame;
        (CallSite, depthShift) = (frame->CalledFrom, frame->DepthShiftBelow);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PopEndedStep()
    {
        PopPausedStep();
        links[Count] = default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pop()
    {
        PopPlain();
        plainFrom = next < plainFrom ? next : plainFrom;
        depthShift = next->IsStep ? next->DepthShiftBelow : depthShift;
        if (Count < links.Length)
        {
            links[Count] = default;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Frame* Push()
    {
        var frame = next;
        next = frame + 1;
        frame->CalledFrom = CallSite;
        CallSite = 0;
        return frame;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref FrameLinks InnermostLinks()
    {
        EndInnermostWithCare();
        var level = Count - 1;
        if (level >= links.Length)
        {
            Array.Resize(ref links, level + (level / 2) + Sampler.FirstDepth);
        }

        return ref links[level];
    }

    private void Grow()
    {
        var (count, careful, larger) = (Count, plainFrom - bottom, new PinnedArray<Frame>(2 * Count));
        frames.Items.CopyTo(larger.Items, 0);
        frames = larger;
        bottom = larger.Start;
        next = bottom + count;
        end = bottom + larger.Items.Length;
        plainFrom = bottom + careful;
        fastBelow = bottom + Math.Min(WatchedFrom, larger.Items.Length);
    }
}
