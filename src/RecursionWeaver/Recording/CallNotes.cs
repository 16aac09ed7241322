using RecursionWeaver.Observing;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Recording;

/// <summary>What only a few open calls need, kept out of the frame so that the others allocate nothing.</summary>
internal sealed class CallNotes
{
    /// <summary>The entry's values, for a call that outlives its first step.</summary>
    public byte[]? Values { get; set; }

    public int ExitOffset { get; set; }

    public Observers.Observation? Observation { get; set; }

    public IComparable? Measure { get; set; }

    /// <summary>The async call or enumeration that the frame is a step of. The rest concerns only those.</summary>
    public LogicalCall? Logical { get; init; }

    public long Id { get; init; }

    public int TreeDepth { get; init; }

    /// <summary>Whether the frames below this one are strangers: true in every step but the first.</summary>
    public bool IsResumed { get; set; }

    public int DepthShiftBelow { get; set; }
}
