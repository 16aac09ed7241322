using RecursionWeaver.Decoding;

namespace RecursionWeaver.Recording;

/// <summary>What only a few open calls need, kept out of the frame so that the others allocate nothing.</summary>
internal sealed class CallNotes
{
    /// <summary>The entry's values, for a call that outlives its first step.</summary>
    public byte[]? Values { get; set; }

    public int ExitOffset { get; set; }

    public Observation? Observation { get; set; }

    public StateSample? State { get; set; }

    public IComparable? Measure { get; set; }

    /// <summary>The async call or enumeration that the frame is a step of, if it is one.</summary>
    public RecordedSteps? Steps { get; init; }
}
