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
    internal const int PlainRecordBytes = 96;

    private readonly ChunkCycle chunks;

    /// <summary>The next byte. Opening a record ensures room for all of it before <see cref="Page"/> ends.</summary>
    internal ByteWriter Writer;

    internal Page Page;
    private byte* lastUsualStart;
    private ValueWriter? values;
    private long time;

    /// <summary>The stack's limit, or <see cref="StackBounds.Ceiling"/> while the next entry needs care.</summary>
    private nuint safeAbove = StackBounds.Ceiling;

    internal Recorder(TraceWriter trace, bool silent = false)
    {
        Trace = trace;
        chunks = new ChunkCycle(trace, Calls);
        Use(chunks.First(ref Writer));
        IsSilent = silent;
    }

    internal TraceWriter Trace { get; }

    /// <summary>Whether this recorder stands in while the thread is muted. It captures no objects.</summary>
    internal bool IsSilent { get; }

    /// <summary>Differs from one record to the next.</summary>
    internal long RecordNumber => (chunks.Sequence * Page.Size) + Page.CommittedLength;

    internal long Time => time;

    internal OpenCalls Calls { get; } = new();

    internal ValueWriter Values => values ??= new ValueWriter(this);

    /// <summary>Set while an invariant of the innermost call is being evaluated.</summary>
    internal Muting? Checking { get; set; }

    /// <summary>Opens the record of a call's entry, or throws <see cref="RecursionLimitException"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Recorder Enter(WovenModule module, int method, RecordStyle style) =>
        ThreadRecorders.Cached is { } recorder
        && module.Existing(method) is { } site
        && StackBounds.Here() > recorder.safeAbove
        && recorder.HasUsualRoom(style)
        && recorder.TryOpen(site, (style & RecordStyle.Timed) != 0)
            ? recorder
            : EnterCarefully(module, method, style);

    /// <summary>Commits an entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Entered()
    {
        Commit();
        if (Observers.Any)
        {
            Observers.Entered(this);
        }
    }

    /// <summary>Opens the record of a normal exit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Return(RecordStyle style)
    {
        if (Calls.IsInnermostPlain && HasUsualRoom(style))
        {
            var delta = Tick((style & RecordStyle.Timed) != 0);
            Writer.Position = ByteWriter.TimedTag(Writer.Position, RecordTag.Return, delta);
        }
        else
        {
            ReturnCarefully();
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
            Observers.Returned(this);
            Pop();
        }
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
        Commit();
        Observers.Ended(this, thrown as Exception);
        Pop();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Commit() => Page.Commit(Writer.Position);

    internal void End(RecordTag ending)
    {
        OpenEnding(ending);
        Commit();
        Observers.Ended(this, null);
        Pop();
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
        safeAbove = StackBounds.Ceiling;
        MakeRoom(PlainRecordBytes);
        WriteAdoption();
        Writer.Tag(RecordTag.Limit);
        Writer.Byte((int)kind);
        Writer.Unsigned((uint)site.Id);
        Commit();
    }

    internal void NoteUnhandled(object thrown)
    {
        MakeRoom(ValueWriter.PlainValuesBytes);
        Writer.Tag(RecordTag.Unhandled);
        Values.ForgetError();
        Values.WriteError(thrown, chunks.Sequence);
        Commit();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal void Pop()
    {
        Calls.Pop();
        if (Calls.Count == 0)
        {
            safeAbove = StackBounds.Ceiling;
            values?.ForgetError();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ulong Tick(bool isTimed)
    {
        if (!isTimed)
        {
            return 0;
        }

        var delta = Math.Max(Clock.Now() - time, 0);
        time += delta;
        return (ulong)delta;
    }

    internal void PrepareToEnter(Site site)
    {
        MakeRoom(site.RecordBytes);
        Calls.EnsureRoom();
        WriteAdoption();
    }

    internal void WriteOrder()
    {
        Writer.Tag(RecordTag.Order);
        Writer.Unsigned((ulong)Clock.NextOrder());
    }

    internal void MakeRoom(int bytes)
    {
        if (Writer.Position + bytes > Page.End)
        {
            Use(chunks.Next(time, ref Writer));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Recorder EnterCarefully(WovenModule module, int method, RecordStyle style)
    {
        if ((style & RecordStyle.ChecksStack) != 0 && StackGuard.IsExhausted())
        {
            throw StackGuard.Refuse(module, method);
        }

        var site = module[method];
        var recorder = ThreadRecorders.ForNextCall();
        recorder.PrepareToEnter(site);
        recorder.TryOpen(site, site.IsTimed);
        recorder.safeAbove = ThreadStack.Current.SafeAbove;
        return recorder;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReturnCarefully()
    {
        PrepareToEnd();
        Writer.Position = ByteWriter.TimedTag(Writer.Position, RecordTag.Return, Tick(Calls.Innermost.Site.IsTimed));
        Calls.Innermost.Notes?.ExitOffset = Page.OffsetOf(Writer.Position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasUsualRoom(RecordStyle style) =>
        (style & RecordStyle.Large) == 0 && Writer.Position <= lastUsualStart;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryOpen(Site site, bool isTimed)
    {
        var now = isTimed ? Math.Max(Clock.Now(), time) : 0;
        var next = ByteWriter.TimedTag(Writer.Position, RecordTag.Enter, isTimed ? (ulong)(now - time) : 0);
        next = ByteWriter.Unsigned(next, (uint)site.Id);
        if (!Calls.TryPush(site, now, Page.OffsetOf(next)))
        {
            return false;
        }

        if (isTimed)
        {
            time = now;
        }

        Writer.Position = next;
        return true;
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
        Writer.Unsigned(Tick(Calls.Innermost.Site.IsTimed));
    }

    private void Use(Page page)
    {
        Page = page;
        lastUsualStart = page.End - ValueWriter.PlainValuesBytes;
    }
}
