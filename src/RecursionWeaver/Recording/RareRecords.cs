using RecursionWeaver.Counting;
using RecursionWeaver.Format;
using RecursionWeaver.Hosting;
using RecursionWeaver.Stacks;
using RecursionWeaver.Values;

namespace RecursionWeaver.Recording;

/// <summary>The records that are off the fast path: other ends than a return, refusals, and links between threads.</summary>
internal static class RareRecords
{
    private const int MostBlockBytes = 32 * 1024;

    private static RecordedSteps? Adoptive =>
        SteppedCall.Innermost?.Chain().OfType<RecordedSteps>().FirstOrDefault(call => !call.IsSilent);

    /// <summary>Records that an exception is leaving the innermost call.</summary>
    public static void Fail(this ThreadRecorder recorder, object? thrown)
    {
        recorder.Evaluating?.Dispose();
        recorder.Evaluating = null;
        recorder.NoteThrowLine(thrown, isFatal: false);
        recorder.OpenEnding(RecordTag.Throw);
        recorder.CommitError(thrown);
        if (recorder.Calls.TreeDepth == 0)
        {
            recorder.MarkFailure();
        }

        recorder.Calls.InnermostNotes?.Observation?.TellEnd(null, thrown as Exception);
        recorder.Pop();
    }

    public static void End(this ThreadRecorder recorder, RecordTag ending)
    {
        recorder.OpenEnding(ending);
        recorder.Commit();
        recorder.Calls.InnermostNotes?.Observation?.TellEnd(null, null);
        recorder.Pop();
    }

    /// <param name="recorder">The recorder.</param>
    /// <param name="breach">The limit.</param>
    /// <param name="notes">What a verdict needs besides the open calls. Empty where an earlier record says so.</param>
    public static void NoteRefusal(this ThreadRecorder recorder, Breach breach, byte[] notes)
    {
        // Where no traced call is open, the refused call itself stands in the trace, for the refusal to belong to.
        var standsIn = recorder.Calls.Count == 0 && Adoptive is null;
        if (standsIn)
        {
            _ = breach.Refused.IsDormant && ThreadRecorders.Current.EnterDormant(breach.Refused.Slot);
            recorder.Enter(breach.Refused);
            recorder.Commit();
        }

        recorder.SafeAbove = StackBounds.Ceiling;
        recorder.Sampler.Renew();
        recorder.MarkRefusal();
        for (var start = 0; start < notes.Length; start += MostBlockBytes)
        {
            recorder.WriteBlock(
                RecordTag.GuardNotes,
                [.. new ArraySegment<byte>(notes, start, Math.Min(MostBlockBytes, notes.Length - start))]
            );
        }

        recorder.MakeRoom(ThreadRecorder.PlainRecordBytes);
        recorder.WriteAdoption();
        recorder.Writer.Tag(RecordTag.Limit);
        recorder.Writer.Byte((int)breach.Kind);
        recorder.Writer.Unsigned((uint)breach.Refused.Id);
        recorder.Commit();
        recorder.MarkFailure();
        if (standsIn)
        {
            recorder.Fail(breach.Exception);
        }
        else if (recorder.Calls.Count == 0)
        {
            recorder.Leave();
        }
    }

    /// <summary>Writes a record that is one block. One that is empty, or too large for a buffer, is left out.</summary>
    public static unsafe void WriteBlock(this ThreadRecorder recorder, RecordTag tag, byte[] content)
    {
        if (content.Length is 0 or > MostBlockBytes)
        {
            return;
        }

        recorder.MakeRoom(content.Length + ThreadRecorder.PlainRecordBytes);
        recorder.Writer.Tag(tag);
        var start = recorder.Writer.BeginBlock();
        fixed (byte* bytes = content)
        {
            recorder.Writer.Bytes(bytes, content.Length);
        }

        recorder.Writer.EndBlock(start);
        recorder.Commit();
    }

    public static void NoteUnhandled(this ThreadRecorder recorder, object thrown)
    {
        recorder.NoteThrowLine(thrown, isFatal: true);
        recorder.MakeRoom(CaptureRules.PlainValuesBytes);
        recorder.Writer.Tag(RecordTag.Unhandled);
        recorder.Values.ForgetError();
        recorder.CommitError(thrown);
        recorder.MarkFailure();
    }

    public static void WriteNumber(this ThreadRecorder recorder, NumberKind kind, long number)
    {
        recorder.Writer.Tag(RecordTag.Number);
        recorder.Writer.Byte((int)kind);
        recorder.Writer.Unsigned((ulong)number);
    }

    public static void WriteOrder(this ThreadRecorder recorder)
    {
        recorder.Writer.Tag(RecordTag.Order);
        recorder.Writer.Unsigned((ulong)Clock.NextOrder());
    }

    /// <summary>A call with no caller on this thread may belong to an async call on another, or else to a test and an activity.</summary>
    public static void WriteAdoption(this ThreadRecorder recorder)
    {
        if (recorder.Calls.Count > 0 || recorder.IsSilent)
        {
            return;
        }

        var caller = Adoptive;
        recorder.Calls.Adopt(caller);
        if (caller is not null)
        {
            caller.Tree.Share();
            recorder.WriteOrder();
            recorder.Writer.Tag(RecordTag.Adopt);
            recorder.Writer.Unsigned((ulong)caller.Id.Number);
            recorder.Trees.Join(caller.Tree);
            return;
        }

        using var busy = new ThreadRecorder.Busy(recorder);
        if (RunningTest.Current is { Id: var test })
        {
            recorder.WriteNumber(NumberKind.Test, test);
        }

        if (Telemetry.ActivityId is { } id)
        {
            ActivityStamp.Write(ref recorder.Writer, id);
        }
    }

    private static void NoteThrowLine(this ThreadRecorder recorder, object? thrown, bool isFatal)
    {
        if (
            !recorder.IsSilent
            && (
                isFatal
                || (
                    !recorder.Values.WasLast(thrown)
                    && recorder.Calls.Innermost.Method.LinesSought < ThrowLine.MostForMethod
                )
            )
            && ThrowLine.Of(thrown, recorder) is > 0 and var line
        )
        {
            recorder.MakeRoom(ThreadRecorder.PlainRecordBytes);
            recorder.WriteNumber(NumberKind.ThrowLine, line);
            recorder.Commit();
        }
    }

    private static void MarkFailure(this ThreadRecorder recorder)
    {
        using var busy = new ThreadRecorder.Busy(recorder);
        recorder.Trees.Fail();
    }

    private static void OpenEnding(this ThreadRecorder recorder, RecordTag ending)
    {
        var stamp = recorder.PrepareToEnd();
        recorder.Writer.Tag(ending);
        recorder.Writer.Unsigned(stamp);
    }

    private static void CommitError(this ThreadRecorder recorder, object? thrown)
    {
        using var busy = new ThreadRecorder.Busy(recorder);
        if (!recorder.IsSilent)
        {
            recorder.Values.WriteError(thrown, recorder.Chunk);
        }

        recorder.Commit();
    }
}
