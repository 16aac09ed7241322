using System.Runtime.CompilerServices;
using RecursionWeaver.Counting;
using RecursionWeaver.Format;
using RecursionWeaver.Hosting;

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

    public long Id { get; private set; }

    public int TreeDepth { get; private set; }

    public byte CalledFrom { get; private set; }

    /// <summary>Whether the frames below this one are strangers: true in every step but the first.</summary>
    public bool IsResumed { get; private set; }

    /// <summary>Opens the record of the entry, to be given its values and committed as any other.</summary>
    public void Begin(RunningSteps running)
    {
        var method = Method;
        var recorder = Recorder =
            !IsSilent && running.Innermost is RecordedSteps { Recorder: var callers } && callers.IsOpenTo(running)
                ? callers
                : NextRecorder();
        var calls = recorder.Calls;
        recorder.PrepareToEnter(method);
        (Tree = recorder.Trees.Current).TryBeginPart();
        (Id, TreeDepth, CalledFrom) = (Clock.NextOrder(), calls.TreeDepth + 1, (byte)calls.CallSite);
        recorder.Sampler.ConsiderStep(TreeDepth);

        var stamp = recorder.Stamp(method, calls.Count == 0);
        var writer = recorder.Writer;
        writer.Tag(RecordTag.Begin);
        writer.Unsigned(stamp);
        writer.Unsigned((uint)method.Id);
        writer.Byte(CalledFrom);
        writer.Unsigned((ulong)Id);
        recorder.Writer = writer;
        calls.Push(method, recorder.Time, recorder.Page.OffsetOf(writer.Position));
        calls.MakeInnermostStepOf(this);
        recorder.OpenTo(running);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Resume(RunningSteps running)
    {
        if (!Recorder.IsOpenTo(running) || !Recorder.Trees.IsIn(Tree))
        {
            Move(running);
        }

        var (recorder, method) = (Recorder, Method);
        recorder.MakeRoom(ThreadRecorder.PlainRecordBytes);
        var writer = recorder.Writer;
        writer.Tag(RecordTag.Resume);
        writer.Unsigned((uint)method.Id);
        writer.Unsigned((ulong)Id);
        recorder.Writer = writer;
        recorder.Commit();
        IsResumed = true;
        recorder.Calls.PushResumed(this, method, recorder.Time);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pause(RecordTag reason)
    {
        var recorder = Recorder;
        recorder.MakeRoom(ThreadRecorder.PlainRecordBytes);
        recorder.Writer.Tag(reason);
        recorder.Commit();
        KeepValues(recorder.Calls.Innermost);
        recorder.PopTidied();
    }

    /// <summary>Copies the entry values out of the buffer, unless that has been done.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void KeepValues(in Frame frame)
    {
        if (Values.IsEmpty)
        {
            Values = new KeptValues(Recorder.Page, frame.ValuesOffset);
        }
    }

    /// <summary>Prepares a step that is the first on its thread, or runs inside another tree.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Move(RunningSteps running)
    {
        var previous = Recorder;
        Recorder = NextRecorder();
        Recorder.MakeRoom(2 * ThreadRecorder.PlainRecordBytes);
        Recorder.Trees.Join(Tree);
        if (Recorder != previous || Recorder.Trees.KeepsOnlyFailures)
        {
            Recorder.WriteOrder();
        }

        Recorder.OpenTo(running);
    }

    private ThreadRecorder NextRecorder() =>
        IsSilent ? ThreadRecorders.Current.Silent : ThreadRecorders.Current.ForNextCall();
}
