using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using RecursionWeaver.Format;
using RecursionWeaver.Guards;
using RecursionWeaver.Observing;
using RecursionWeaver.Recording;
using RecursionWeaver.Storage;
using RecursionWeaver.Values;

namespace RecursionWeaver.Woven;

/// <summary>
/// For woven code only. Writes one thread's calls. A record is opened (<see cref="Enter"/>, <see cref="Return"/>),
/// given its values through <see cref="Capture"/>, and committed (<see cref="Entered"/>, <see cref="Returned"/>).
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
public sealed unsafe class Recorder
{
    /// <summary>Enough for any record that has no values, with the Order and Adopt before it.</summary>
    private const int PlainRecordBytes = 96;

    private readonly ChunkCycle chunks;

    /// <summary>The next byte. Opening a record ensures room for all of it before <see cref="Page"/> ends.</summary>
    internal ByteWriter Writer;

    internal Page Page;
    private long time;

    internal Recorder(TraceWriter trace, bool silent = false)
    {
        Trace = trace;
        chunks = new ChunkCycle(trace, Calls);
        Page = chunks.First(ref Writer);
        IsSilent = silent;
    }

    internal TraceWriter Trace { get; }

    /// <summary>Whether this recorder stands in while the thread is muted. It captures no objects.</summary>
    internal bool IsSilent { get; }

    /// <summary>Differs from one record to the next.</summary>
    internal long RecordNumber => (chunks.Sequence * Page.Size) + Page.CommittedLength;

    internal OpenCalls Calls { get; } = new();

    internal ValueWriter Values => field ??= new ValueWriter(this);

    /// <summary>Set while an invariant of the innermost call is being evaluated.</summary>
    internal Muting? Checking { get; set; }

    /// <summary>Opens the record of a call's entry.</summary>
    public static Recorder Enter(WovenModule module, int method)
    {
        if (ThreadRecorders.Cached is not { } recorder || module.Existing(method) is not { } site
            || !recorder.Calls.HasCallerAndRoom || recorder.Writer.Position + site.RecordBytes > recorder.Page.End)
        {
            return EnterCarefully(module[method]);
        }

        recorder.Open(site);
        return recorder;
    }

    /// <summary>Commits an entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Entered()
    {
        Page.Commit(Writer.Position);
        if (Observers.Any)
        {
            Observers.Entered(this);
        }
    }

    /// <summary>Opens the record of a normal exit.</summary>
    public void Return()
    {
        ref var call = ref Calls.Innermost;
        if (call.Key < 0 || Writer.Position + call.Site.RecordBytes > Page.End)
        {
            PrepareToEnd();
        }

        Writer.Position = ByteWriter.TimedTag(Writer.Position, RecordTag.Return, Tick(call.Site));
        if (call.Notes is { } notes)
        {
            notes.ExitOffset = Page.OffsetOf(Writer.Position);
        }
    }

    /// <summary>Commits a normal exit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Returned()
    {
        Page.Commit(Writer.Position);
        if (Calls.Innermost.Notes is not null)
        {
            Observers.Returned(this);
        }

        Calls.Pop();
    }

    /// <summary>Records that the call ends here, and that its callee takes its place.</summary>
    public void TailCall() => End(RecordTag.TailCall);

    /// <summary>Records that an exception is leaving the call.</summary>
    public void Fail(object? thrown)
    {
        Checking?.Dispose();
        Checking = null;
        OpenEnding(RecordTag.Throw);
        Values.WriteError(thrown, chunks.Sequence);
        Page.Commit(Writer.Position);
        Observers.Ended(this, thrown as Exception);
        Calls.Pop();
        if (Calls.Count == 0)
        {
            Values.ForgetError();
        }
    }

    internal void End(RecordTag ending)
    {
        OpenEnding(ending);
        Page.Commit(Writer.Position);
        Observers.Ended(this, null);
        Calls.Pop();
    }

    internal CallNotes Begin(LogicalCall call)
    {
        PrepareToEnter(call.Site);
        var notes = new CallNotes { Logical = call, Id = Clock.NextOrder(), TreeDepth = Calls.TreeDepth + 1 };
        Writer.Tag(RecordTag.Begin);
        Writer.Unsigned(Tick(call.Site));
        Writer.Unsigned((uint)call.Site.Id);
        Writer.Unsigned((ulong)notes.Id);
        Calls.PushFirstStep(notes, time, Page.OffsetOf(Writer.Position));
        return notes;
    }

    internal void Resume(LogicalCall call, bool movedThread)
    {
        MakeRoom(PlainRecordBytes);
        if (movedThread)
        {
            WriteOrder();
        }

        Writer.Tag(RecordTag.Resume);
        Writer.Unsigned((uint)call.Site.Id);
        Writer.Unsigned((ulong)call.Notes!.Id);
        Page.Commit(Writer.Position);
        Calls.PushLaterStep(call.Notes, time);
    }

    internal void Pause(RecordTag reason)
    {
        MakeRoom(PlainRecordBytes);
        Writer.Tag(reason);
        Page.Commit(Writer.Position);
        Calls.SaveInnermost();
        Calls.Pop();
    }

    /// <summary>Makes room for a value that is wanted for a message, and never committed.</summary>
    internal void BeginDraft() => MakeRoom(Calls.Innermost.Site.RecordBytes);

    internal TraceValue? TakeDraft()
    {
        var start = Page.CommittedLength;
        var draft = Page.Copy(start, Page.OffsetOf(Writer.Position) - start);
        Writer.Position = Page.Records + start;
        return ValueDecoder.Decode(new ArraySegment<byte>(draft), ProcessDefinitions.Known).FirstOrDefault();
    }

    internal void NoteLimit(LimitKind kind, Site site)
    {
        MakeRoom(PlainRecordBytes);
        WriteAdoption();
        Writer.Tag(RecordTag.Limit);
        Writer.Byte((int)kind);
        Writer.Unsigned((uint)site.Id);
        Page.Commit(Writer.Position);
    }

    internal void NoteUnhandled(object thrown)
    {
        MakeRoom(ValueWriter.PlainValuesBytes);
        Writer.Tag(RecordTag.Unhandled);
        Values.ForgetError();
        Values.WriteError(thrown, chunks.Sequence);
        Page.Commit(Writer.Position);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Recorder EnterCarefully(Site site)
    {
        var recorder = ThreadRecorders.ForNextCall();
        recorder.PrepareToEnter(site);
        recorder.Open(site);
        return recorder;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Open(Site site)
    {
        var delta = Tick(site);
        var values = ByteWriter.Unsigned(ByteWriter.TimedTag(Writer.Position, RecordTag.Enter, delta), (uint)site.Id);
        Writer.Position = values;
        Calls.Push(site, time, Page.OffsetOf(values));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Tick(Site site)
    {
        if (!site.IsTimed)
        {
            return 0;
        }

        var delta = Math.Max(Clock.Now() - time, 0);
        time += delta;
        return (ulong)delta;
    }

    private void PrepareToEnter(Site site)
    {
        MakeRoom(site.RecordBytes);
        Calls.EnsureRoom();
        WriteAdoption();
    }

    /// <summary>A call with no caller on this thread may belong to an async call on another.</summary>
    private void WriteAdoption()
    {
        if (Calls.Count == 0 && Calls.Adopt(LogicalCall.Innermost) is { } parent)
        {
            WriteOrder();
            Writer.Tag(RecordTag.Adopt);
            Writer.Unsigned((ulong)parent.Id);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void PrepareToEnd()
    {
        MakeRoom(Calls.Innermost.Site.RecordBytes);
        if (Calls.Innermost.Key < 0)
        {
            WriteOrder();
        }
    }

    private void OpenEnding(RecordTag ending)
    {
        PrepareToEnd();
        Writer.Tag(ending);
        Writer.Unsigned(Tick(Calls.Innermost.Site));
    }

    private void WriteOrder()
    {
        Writer.Tag(RecordTag.Order);
        Writer.Unsigned((ulong)Clock.NextOrder());
    }

    private void MakeRoom(int bytes)
    {
        if (Writer.Position + bytes > Page.End)
        {
            Page = chunks.Next(time, ref Writer);
        }
    }
}
