using RecursionWeaver.Counting;

namespace RecursionWeaver.Recording;

/// <summary>A traced call on its thread's stack.</summary>
internal struct Frame
{
    public WovenMethod Method;
    public CallNotes? Notes;

    /// <summary>The async call or enumeration that the frame is a step of, if it is one.</summary>
    public RecordedSteps? Steps;

    /// <summary>The call's number on its thread, or the negated id of an async call or enumeration.</summary>
    public long Key;
    public long Time;

    /// <summary>Where the entry's values are in the buffer or, inverted, among the saved ones.</summary>
    public int ValuesOffset;
    public int SavedLength;

    /// <summary>The call site that the frame below had reached, which it is at again when this one ends.</summary>
    public int CalledFrom;

    /// <summary>For a step: what <see cref="OpenCalls"/> added to a level below it, to get the depth in the tree.</summary>
    public int DepthShiftBelow;
}
