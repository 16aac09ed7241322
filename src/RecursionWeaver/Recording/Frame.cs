using System.Runtime.InteropServices;
using RecursionWeaver.Counting;

namespace RecursionWeaver.Recording;

/// <summary>A traced call on its thread's stack. It holds no reference, so writing it needs no barrier.</summary>
[StructLayout(LayoutKind.Explicit)]
internal struct Frame
{
    /// <summary>The call's number on its thread, or the negated <see cref="StepId.Packed"/> of an async call or enumeration.</summary>
    [FieldOffset(0)]
    public long Key;

    [FieldOffset(8)]
    public long Time;

    [FieldOffset(16)]
    public int MethodId;

    /// <summary>The call site that the frame below had reached, which it is at again when this one ends.</summary>
    [FieldOffset(20)]
    public int CalledFrom;

    /// <summary>Where the entry's values are in the buffer or, inverted, among the saved ones.</summary>
    [FieldOffset(24)]
    public int ValuesOffset;

    /// <summary>For a plain call whose values are saved.</summary>
    [FieldOffset(28)]
    public int SavedLength;

    /// <summary>For a step: what <see cref="OpenCalls"/> added to a level below it, to get the depth in the tree.</summary>
    [FieldOffset(28)]
    public int DepthShiftBelow;

    public readonly bool IsStep => Key < 0;

    public readonly WovenMethod Method => WovenMethod.WithId(MethodId);
}

/// <summary>The objects that a few frames have.</summary>
internal struct FrameLinks
{
    public CallNotes? Notes;

    /// <summary>The async call or enumeration that the frame is a step of, if it is one.</summary>
    public RecordedSteps? Steps;
}
