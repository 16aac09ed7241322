using RecursionWeaver.Counting;
using RecursionWeaver.Format;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Recording;

/// <summary>A traced async call or enumeration, and the records that start and interrupt its steps.</summary>
internal sealed unsafe class RecordedSteps : SteppedCall
{
    public RecordedSteps(WovenMethod method, out Tally own)
        : base(method, out own)
    {
        Notes = new CallNotes { Steps = this };
        IsSilent = method.IsDormant && own.Depth == 0;
    }

    /// <summary>Whether it is the outermost call of a dormant method, and so goes to no trace.</summary>
    public bool IsSilent { get; }

    public CallNotes Notes { get; }

    /// <summary>That of the thread which runs the current step, or ran the last.</summary>
    public ThreadRecorder Recorder { get; private set; } = null!;

    public RecordedTree Tree { get; private set; } = null!;

    public long Id { get; private set; }

    public int TreeDepth { get; private set; }

    public int CalledFrom { get; private set; }

    /// <summary>Whether the frames below this one are strangers: true in every step but the first.</summary>
    public bool IsResumed { get; private set; }

    public int DepthShiftBelow { get; set; }

    /// <summary>Opens the record of the entry, to be given its values and committed as any other.</summary>
    public void Begin()
    {
        Recorder = NextRecorder();
        Recorder.PrepareToEnter(Method);
        (Tree = Recorder.Trees.Current).TryBeginPart();
        (Id, TreeDepth, CalledFrom) = (Clock.NextOrder(), Recorder.Calls.TreeDepth + 1, Recorder.Calls.CallSite);
        if (TreeDepth >= Sampler.FirstDepth)
        {
            Recorder.Sampler.Consider(TreeDepth);
        }

        ref var writer = ref Recorder.Writer;
        writer.Tag(RecordTag.Begin);
        writer.Unsigned(Recorder.Stamp(Method, Recorder.Calls.Count == 0));
        writer.Unsigned((uint)Method.Id);
        writer.Byte(CalledFrom);
        writer.Unsigned((ulong)Id);
        Recorder.Calls.PushStep(this, Recorder.Time, Recorder.Page.OffsetOf(writer.Position));
    }

    public void Resume()
    {
        var previous = Recorder;
        Recorder = NextRecorder();
        Recorder.MakeRoom(ThreadRecorder.PlainRecordBytes);
        Recorder.Trees.Join(Tree);
        if (Recorder != previous || Recorder.Trees.KeepsOnlyFailures)
        {
            Recorder.WriteOrder();
        }

        ref var writer = ref Recorder.Writer;
        writer.Tag(RecordTag.Resume);
        writer.Unsigned((uint)Method.Id);
        writer.Unsigned((ulong)Id);
        Recorder.Commit();
        IsResumed = true;
        Recorder.Calls.PushStep(this, Recorder.Time, valuesOffset: 0);
    }

    public void Pause(RecordTag reason)
    {
        Recorder.MakeRoom(ThreadRecorder.PlainRecordBytes);
        Recorder.Writer.Tag(reason);
        Recorder.Commit();
        Notes.Values ??= Recorder.EntryValues.CopyOf(Recorder.Calls.Innermost);
        Recorder.Pop();
    }

    private ThreadRecorder NextRecorder() =>
        IsSilent ? ThreadRecorders.Current.Silent : ThreadRecorders.Current.ForNextCall();
}
