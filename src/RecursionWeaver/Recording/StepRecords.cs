using RecursionWeaver.Format;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Recording;

/// <summary>The records that start and interrupt the steps of an async call or an enumeration.</summary>
internal static unsafe class StepRecords
{
    /// <summary>Opens the record of the entry, to be given its values and committed as any other.</summary>
    public static CallNotes Begin(this Recorder recorder, LogicalCall call)
    {
        recorder.PrepareToEnter(call.Site);
        var notes = new CallNotes
        {
            Logical = call,
            Id = Clock.NextOrder(),
            TreeDepth = recorder.Calls.TreeDepth + 1,
        };
        ref var writer = ref recorder.Writer;
        writer.Tag(RecordTag.Begin);
        writer.Unsigned(recorder.Tick(call.Site.IsTimed));
        writer.Unsigned((uint)call.Site.Id);
        writer.Unsigned((ulong)notes.Id);
        recorder.Calls.PushFirstStep(notes, recorder.Time, recorder.Page.OffsetOf(writer.Position));
        return notes;
    }

    public static void Resume(this Recorder recorder, LogicalCall call, bool movedThread)
    {
        recorder.MakeRoom(Recorder.PlainRecordBytes);
        if (movedThread)
        {
            recorder.WriteOrder();
        }

        ref var writer = ref recorder.Writer;
        writer.Tag(RecordTag.Resume);
        writer.Unsigned((uint)call.Site.Id);
        writer.Unsigned((ulong)call.Notes!.Id);
        recorder.Commit();
        recorder.Calls.PushLaterStep(call.Notes, recorder.Time);
    }

    public static void Pause(this Recorder recorder, RecordTag reason)
    {
        recorder.MakeRoom(Recorder.PlainRecordBytes);
        recorder.Writer.Tag(reason);
        recorder.Commit();
        recorder.Calls.SaveInnermost();
        recorder.Pop();
    }
}
