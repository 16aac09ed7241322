using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Format;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Recording;

/// <summary>A traced async call or enumeration, and the records that start and interrupt its steps.</summary>
internal sealed unsafe class RecordedSteps : SteppedCall
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RecordedSteps(WovenMethod method, RunningSteps running)
        : base(method, running) => IsSilent = method.IsDormant && Depth == 0;

    /// <summary>Whether it is the outermost call of a dormant method, and so goes to no trace.</summary>
    public bool IsSilent { get; }

    public CallNotes? Notes { get; set; }

    /// <summary>Empty for as long as they are in the buffer, during the first step.</summary>
    public KeptValues Values { get; private set; }

    /// <summary>That of the thread which runs the current step, or ran the last.</summary>
    public ThreadRecorder Recorder { get; private set; } = null!;

    public RecordedTree Tree { get; private set; } = null!;

    public StepId Id { get; private set; }

    public int TreeDepth { get; private set; }

    public byte CalledFrom { get; private set; }

    /// <summary>Whether the frames below this one are strangers: true in every step but the first.</summary>
    public bool IsResumed { get; private set; }

    /// <summary>Opens the record of the entry, to be given its values and committed as any other.</summary>
    public void Begin(WovenMethod method, RunningSteps running)
    {
        var recorder = Recorder =
            !IsSilent && running.Innermost is RecordedSteps { Recorder: var callers } && callers.IsOpen
                ? callers
                : NextRecorder();
        ref var calls = ref recorder.Calls;
        recorder.PrepareToEnter(method);
        (Tree = recorder.Trees.Current).TryBeginPart();
        (Id, TreeDepth, CalledFrom) = (recorder.Ids.Next(), calls.TreeDepth + 1, (byte)calls.CallSite);
        recorder.Sampler.ConsiderStep(TreeDepth);

        var stamp = recorder.Stamp(method, calls.MethodBelow(1, method), begins: true);
        var writer = recorder.Writer;
        writer.Tag(RecordTag.Begin);
        writer.Unsigned(stamp);
        writer.Unsigned((uint)method.Id);
        writer.Byte(CalledFrom);
        writer.Position = Id.WriteAt(writer.Position);
        recorder.Writer = writer;
        calls.PushStep(this, method.Id, recorder.Time, recorder.Page.OffsetOf(writer.Position));
        recorder.OpenTo(running);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Resume()
    {
        var recorder = Recorder;
        IsResumed = true;
        if (
            recorder.Home.IsHere
            && recorder.IsOpen
            && recorder.Calls.WasLastAbove(this)
            && recorder.Trees.IsIn(Tree)
            && recorder.HasRoom(ThreadRecorder.PlainRecordBytes)
        )
        {
            WriteResume(recorder, recorder.Calls.PushAgain(this));
        }
        else
        {
            ResumeSlowly();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pause(RecordTag reason)
    {
        var recorder = Recorder;
        if (!IsResumed)
        {
            KeepValues(recorder.Calls.Innermost);
        }

        recorder.MakeRoom(ThreadRecorder.PlainRecordBytes);
        var at = recorder.Writer.Position;
        *at = (byte)reason;
        recorder.CommitAt(at + 1);
        recorder.Calls.PopPausedStep();
        if (recorder.Calls.IsEmpty)
        {
            recorder.BecomeIdle();
        }
    }

    /// <summary>Opens the record of a normal end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Return()
    {
        var (recorder, method) = (Recorder, Method);
        if (Notes is null && recorder.HasRoom(method.Capture.RecordBytes) && !recorder.Trees.IsShared)
        {
            recorder.OpenReturn(recorder.Stamp(method, recorder.Calls.MethodBelow(2, method), begins: false));
        }
        else
        {
            recorder.ReturnWithCare(isLarge: true);
        }
    }

    /// <summary>Commits a normal end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Returned()
    {
        var recorder = Recorder;
        recorder.Commit();
        if (Notes is null && !recorder.NeedsTidying && recorder.Calls.Count > 1)
        {
            recorder.Calls.PopEndedStep();
        }
        else
        {
            recorder.ReturnedWithCare();
        }
    }

    /// <summary>A thread may remember the call for long, and must not keep a whole trace in memory by that.</summary>
    public void Release()
    {
        Recorder = null!;
        Tree.EndPart();
    }

    /// <summary>Copies the entry values out of the buffer, unless that has been done.</summary>
    public void KeepValues(in Frame frame)
    {
        if (Values.IsEmpty)
        {
            Values = new KeptValues(Recorder.Page, frame.ValuesOffset);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteResume(ThreadRecorder recorder, int methodId)
    {
        var at = recorder.Writer.Position;
        *at = (byte)RecordTag.Resume;
        recorder.Calls.Resumed++;
        recorder.CommitAt(Id.WriteAt(ByteWriter.Unsigned(at + 1, (uint)methodId)));
    }

    /// <summary>For a step that is the first on its thread, or has another place on the stack than the last.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ResumeSlowly()
    {
        var (previous, recorder) = (Recorder, Recorder = NextRecorder());
        recorder.MakeRoom(ThreadRecorder.PlainRecordBytes);
        recorder.Trees.Join(Tree);
        if (recorder != previous || recorder.Trees.KeepsOnlyFailures)
        {
            Tree.Share();
            recorder.WriteOrder();
        }

        // The time that passes between two items on one thread is judged as the enumeration's own.
        var method = Method;
        if (recorder != previous || method.Shape != MethodShape.Iterator)
        {
            recorder.ResetFastPath();
        }

        WriteResume(recorder, method.Id);
        recorder.Calls.PushStep(this, method.Id, recorder.Time, valuesOffset: 0);
        recorder.OpenTo(RunningSteps.Current);
    }

    private ThreadRecorder NextRecorder() =>
        IsSilent ? ThreadRecorders.Current.Silent : ThreadRecorders.Current.ForNextCall();
}
