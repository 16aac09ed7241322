using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Format;
using RecursionWeaver.Hosting;
using RecursionWeaver.Observing;
using RecursionWeaver.Stacks;
using RecursionWeaver.Storage;
using RecursionWeaver.Values;

namespace RecursionWeaver.Recording;

/// <summary>
/// Writes the entries and normal exits of one thread's calls. A record is opened, given its values, and committed.
/// The other records are in <see cref="RareRecords"/> and <see cref="RecordedSteps"/>.
/// </summary>
internal sealed unsafe class ThreadRecorder : RecordSink
{
    /// <summary>Enough for any record that has no values, with the Order and Adopt before it.</summary>
    public const int PlainRecordBytes = 96;

    public readonly OpenCalls Calls = new();

    /// <summary>The stack's limit, or <see cref="StackBounds.Ceiling"/> if the next entry takes the slow path.</summary>
    public nuint SafeAbove = StackBounds.Ceiling;

    /// <summary>The last position at which a record may start on the fast path. Another thread may clear it.</summary>
    public byte* FastPathEnd;

    /// <summary>Whether the open record needs more than a commit when it ends.</summary>
    public bool NeedsTidying;

    private readonly ChunkSequence chunks;
    private readonly Pacer pacer;
    private long time;

    /// <param name="session">The trace, or null for a recorder that stands in where nothing is to be recorded.</param>
    public ThreadRecorder(TraceSession? session)
    {
        IsSilent = session is null;
        EntryValues = new EntryValues(Calls, this);
        Values = new ValueWriter(this);
        Sampler = new Sampler(this);
        chunks = new ChunkSequence(session ?? TraceSession.Discarding(), this, Calls, EntryValues);
        Trees = new TreeKeeper(chunks, Calls);
        pacer = new Pacer(this);
        OpenFastPath(Page.Size);
    }

    public bool IsSilent { get; }

    /// <summary>
    /// Whether it is in the middle of a record or a chunk. Reflection and files raise events, such as
    /// <c>FirstChanceException</c>, whose handlers may be woven. Those calls are not recorded.
    /// </summary>
    public bool IsBusy { get; private set; }

    public EntryValues EntryValues { get; }

    public ValueWriter Values { get; }

    public Sampler Sampler { get; }

    public TreeKeeper Trees { get; }

    public long Time => time;

    public long Chunk => chunks.Sequence;

    /// <summary>The object that woven code holds for this recorder.</summary>
    public object? Handle { get; set; }

    /// <summary>Those of its thread, once it has recorded a step.</summary>
    public RunningSteps? Steps { get; private set; }

    /// <summary>Set while an invariant of the innermost call is being evaluated.</summary>
    public Muting? Evaluating { get; set; }

    /// <summary>Open calls end in the trace in which they began, even one that has been closed.</summary>
    public bool TryUse()
    {
        var isUsable = Calls.Count > 0 || (chunks.Lease.TryHold() && !chunks.Session.IsClosed);
        if (!isUsable)
        {
            LetGo();
        }

        return isUsable;
    }

    /// <summary>Opens the record of an entry, unless the call has to take the slow path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryEnter(WovenMethod method, bool isTimed)
    {
        if (StackBounds.Here() <= SafeAbove || Writer.Position > FastPathEnd || Calls.Count >= Calls.FastBelow)
        {
            return false;
        }

        Open(method, Tick(isTimed));
        return true;
    }

    public void MarkRefusal() => chunks.Session.MarkRefusal();

    /// <summary>Opens the record of an entry.</summary>
    public void Enter(WovenMethod method)
    {
        PrepareToEnter(method);
        if (Calls.Count >= Calls.WatchedFrom)
        {
            Calls.WatchedFrom = Sampler.Consider(Calls.Count);
        }

        Open(method, Stamp(method, Calls.Count == 0));
        if (!method.IsQuick)
        {
            Calls.EndInnermostWithCare();
        }

        OpenToCalls();
    }

    /// <summary>Whether this is the calling thread's recorder, and was chosen for calls that are still open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsOpenTo(RunningSteps running) => Steps == running && SafeAbove != StackBounds.Ceiling;

    /// <summary>Makes <see cref="IsOpenTo"/> true for the steps within the one that is beginning.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void OpenTo(RunningSteps running)
    {
        if (!IsOpenTo(running))
        {
            Steps = running;
            OpenToCalls();
        }
    }

    /// <summary>Commits an entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Entered()
    {
        Commit();
        if (NeedsTidying || Observers.All is not null)
        {
            EnteredWithCare();
        }
    }

    /// <summary>Opens the record of a normal exit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Return(bool isTimed, bool isLarge)
    {
        if (!isLarge && Calls.IsInnermostPlain && Writer.Position <= FastPathEnd)
        {
            var delta = Tick(isTimed);
            Writer.Position = ByteWriter.TimedTag(Writer.Position, RecordTag.Return, delta);
        }
        else
        {
            ReturnWithCare();
        }
    }

    /// <summary>Commits a normal exit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Returned()
    {
        Commit();
        if (Calls.IsInnermostPlain)
        {
            Calls.PopPlain();
        }
        else
        {
            Calls.Innermost.Notes?.Observation?.TellReturn(this);
            Pop();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit() => Page.Commit(Writer.Position);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Pop()
    {
        Tidy();
        if (Calls.Innermost is { Key: >= 0, Method: { IsDormant: true } dormant })
        {
            ThreadRecorders.Current.LeaveDormant(dormant.Slot);
        }

        PopTidied();
    }

    /// <summary>Pops a frame whose last record had no values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PopTidied()
    {
        Calls.Pop();
        if (Calls.Count == 0)
        {
            BecomeIdle();
        }
    }

    /// <summary>Ends the stay of a tree on this thread.</summary>
    public void Leave()
    {
        using var busy = new Busy(this);
        Trees.Leave(time);
        ResetFastPath();
    }

    /// <summary>The time field of a record on the slow path.</summary>
    public ulong Stamp(WovenMethod method, bool isOutermost) => pacer.Stamp(method, isOutermost);

    public ulong StampOfEnd() => Stamp(Calls.Innermost.Method, Calls.Count == 1);

    /// <summary>Lets the records of the next bytes take the fast path, as far as the buffer reaches.</summary>
    public void OpenFastPath(int bytes) =>
        FastPathEnd = Writer.Position + Math.Min(bytes, Page.End - CaptureRules.PlainValuesBytes - Writer.Position);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Tick(bool isTimed)
    {
        if (!isTimed)
        {
            return 0;
        }

        var delta = Math.Max(Clock.Now() - time, 0);
        time += delta;
        return (ulong)delta;
    }

    public void PrepareToEnter(WovenMethod method)
    {
        MakeRoom(method.Capture.RecordBytes);
        Calls.EnsureRoom();
        this.WriteAdoption();
    }

    public void PrepareToEnd()
    {
        MakeRoom(Calls.Innermost.Method.Capture.RecordBytes);
        if (Calls.Innermost.Key < 0)
        {
            this.WriteOrder();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MakeRoom(int bytes)
    {
        if (Writer.Position + bytes > Page.End)
        {
            NextChunk();
        }
    }

    /// <summary>Lets go of the objects that the last record's values have referred to.</summary>
    public void Tidy()
    {
        NeedsTidying = false;
        Values.EndRecord();
    }

    private void NextChunk()
    {
        using var busy = new Busy(this);
        EntryValues.SaveAll();
        if (Calls.Count > 0)
        {
            Trees.NoteChunk();
        }

        chunks.Next(time);
        ResetFastPath();
    }

    private void BecomeIdle()
    {
        Values.ForgetError();
        Sampler.StartOver();
        Leave();
        LetGo();
    }

    private void OpenToCalls() => SafeAbove = IsSilent ? StackBounds.Ceiling : ThreadStack.Current.SafeAbove;

    private void ResetFastPath()
    {
        OpenFastPath(Page.Size);
        if (pacer.IsInUse)
        {
            pacer.Interrupt();
        }
    }

    /// <summary>Between outermost calls, a closed trace may take its buffers back.</summary>
    private void LetGo()
    {
        SafeAbove = StackBounds.Ceiling;
        chunks.Lease.LetGo();
        if (chunks.Session.IsClosed)
        {
            chunks.Lease.TryEnd();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void EnteredWithCare()
    {
        Tidy();
        if (Sampler.IsTaking)
        {
            Sampler.Finish();
        }

        if (!IsSilent && Observers.All is { } audience)
        {
            Observation.Begin(this, audience);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReturnWithCare()
    {
        PrepareToEnd();
        Writer.Position = ByteWriter.TimedTag(Writer.Position, RecordTag.Return, StampOfEnd());
        Calls.Innermost.Notes?.ExitOffset = Page.OffsetOf(Writer.Position);
        Calls.EndInnermostWithCare();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Open(WovenMethod method, ulong stamp)
    {
        var calls = Calls;
        var next = ByteWriter.Unsigned(ByteWriter.TimedTag(Writer.Position, RecordTag.Enter, stamp), (uint)method.Id);
        *next++ = (byte)calls.CallSite;
        Writer.Position = next;
        calls.Push(method, time, Page.OffsetOf(next));
    }

    /// <summary>Makes the recorder <see cref="IsBusy"/> until it is disposed.</summary>
    internal readonly ref struct Busy
    {
        private readonly ThreadRecorder recorder;
        private readonly nuint safeAbove;

        public Busy(ThreadRecorder recorder)
        {
            (this.recorder, safeAbove) = (recorder, recorder.SafeAbove);
            (recorder.IsBusy, recorder.SafeAbove) = (true, StackBounds.Ceiling);
        }

        public void Dispose() => (recorder.IsBusy, recorder.SafeAbove) = (false, safeAbove);
    }
}
