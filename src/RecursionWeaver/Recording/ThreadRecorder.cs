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
/// What one thread records with, and the fast path of its entries and normal exits. A record is opened, given its values,
/// and committed. The rest is in <see cref="SlowPath"/>, <see cref="RareRecords"/> and <see cref="RecordedSteps"/>.
/// </summary>
internal sealed unsafe class ThreadRecorder : RecordSink
{
    /// <summary>Enough for any record that has no values, with the Order and Adopt before it.</summary>
    public const int PlainRecordBytes = 96;

    public OpenCalls Calls = new();

    public StepIds Ids = new();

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
        EntryValues = new EntryValues(this);
        Values = new ValueWriter(this);
        Sampler = new Sampler(this);
        chunks = new ChunkSequence(session ?? TraceSession.Discarding(), this);
        Trees = new TreeKeeper(chunks, this);
        pacer = new Pacer(this);
        Allocations = new Allocations(this);
        OpenFastPath(Page.Size);
    }

    public bool IsSilent { get; }

    /// <summary>
    /// Whether it is in the middle of a record or a chunk. Reflection and files raise events, such as
    /// <c>FirstChanceException</c>, whose handlers may be woven. Those calls are not recorded.
    /// </summary>
    public bool IsBusy { get; private set; }

    /// <summary>Whether it has open calls, and is still the one that its thread has chosen.</summary>
    public bool IsOpen => SafeAbove != StackBounds.Ceiling;

    public EntryValues EntryValues { get; }

    public ValueWriter Values { get; }

    public Sampler Sampler { get; }

    public TreeKeeper Trees { get; }

    public Allocations Allocations { get; }

    public long Time => time;

    public long Chunk => chunks.Sequence;

    /// <summary>The object that woven code holds for this recorder.</summary>
    public object? Handle { get; set; }

    /// <summary>The stack of its thread, which is alive whenever the fast path is open. Empty until that is known.</summary>
    public StackRange Home { get; private set; }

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
    public bool TryEnter(int methodId, bool isTimed)
    {
        if (StackBounds.Here() <= SafeAbove || Writer.Position > FastPathEnd || !Calls.MayPushQuickly)
        {
            return false;
        }

        Open(methodId, Tick(isTimed));
        return true;
    }

    public void MarkRefusal() => chunks.Session.MarkRefusal();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Open(int methodId, ulong stamp)
    {
        var next = ByteWriter.Unsigned(ByteWriter.TimedTag(Writer.Position, RecordTag.Enter, stamp), (uint)methodId);
        *next++ = (byte)Calls.CallSite;
        Writer.Position = next;
        Calls.Push(methodId, time, Page.OffsetOf(next));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void OpenReturn(ulong stamp) =>
        Writer.Position = ByteWriter.TimedTag(Writer.Position, RecordTag.Return, stamp);

    /// <summary>Lets entries take the fast path, down to the stack's limit.</summary>
    public void OpenToCalls()
    {
        if (!IsSilent)
        {
            var stack = ThreadStack.Current;
            (Home, SafeAbove) = (stack.Home ?? Home, stack.SafeAbove);
        }
    }

    /// <summary>Opens the fast path to what runs within the step that is beginning.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void OpenTo(RunningSteps running)
    {
        if (Steps != running || !IsOpen)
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
            this.EnteredWithCare();
        }
    }

    /// <summary>Opens the record of a normal exit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Return(bool isTimed, bool isLarge)
    {
        if (!isLarge && Calls.IsInnermostPlain && Writer.Position <= FastPathEnd)
        {
            OpenReturn(Tick(isTimed));
        }
        else
        {
            this.ReturnWithCare(isLarge);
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
            this.ReturnedWithCare();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit() => Page.Commit(Page.Records, Writer.Position);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CommitAt(byte* position) => Page.Commit(Page.Records, Writer.Position = position);

    /// <summary>The thread's last open call has ended or paused.</summary>
    public void BecomeIdle()
    {
        Values.ForgetError();
        Sampler.StartOver();
        Leave();
        LetGo();
    }

    /// <summary>Ends the stay of a tree on this thread.</summary>
    public void Leave()
    {
        using var busy = new Busy(this);
        Trees.Leave(time);
        if (Trees.KeepsOnlyFailures)
        {
            ResetFastPath();
        }
    }

    /// <summary>Under adaptive timing, the next record with a time then reads the clock.</summary>
    public void ResetFastPath()
    {
        OpenFastPath(Page.Size);
        if (pacer.IsInUse)
        {
            pacer.Interrupt();
        }
    }

    /// <summary>The time field of a record on the slow path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Stamp(WovenMethod method, WovenMethod? caller, bool begins) => pacer.Stamp(method, caller, begins);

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasRoom(int bytes) => Writer.Position + bytes <= Page.End;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MakeRoom(int bytes)
    {
        if (!HasRoom(bytes))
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
        var allocated = Allocations.OfThread;
        EntryValues.SaveAll();
        if (Calls.Count > 0)
        {
            Trees.NoteChunk();
        }

        chunks.Next(time);
        ResetFastPath();
        Allocations.LeaveOutSince(allocated);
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

    /// <summary>Makes the recorder <see cref="IsBusy"/> until it is disposed.</summary>
    internal readonly ref struct Busy
    {
        private readonly ThreadRecorder recorder;
        private readonly nuint safeAbove;
        private readonly LastError error = LastError.Keep();

        public Busy(ThreadRecorder recorder)
        {
            (this.recorder, safeAbove) = (recorder, recorder.SafeAbove);
            (recorder.IsBusy, recorder.SafeAbove) = (true, StackBounds.Ceiling);
        }

        public void Dispose()
        {
            (recorder.IsBusy, recorder.SafeAbove) = (false, safeAbove);
            error.Dispose();
        }
    }
}
