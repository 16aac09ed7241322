using RecursionWeaver.Decoding;

namespace RecursionWeaver.Recording;

/// <summary>What only a few open calls need, kept out of the frame so that the others allocate nothing.</summary>
internal sealed class CallNotes
{
    public int ExitOffset { get; set; }

    public Observation? Observation { get; set; }

    public StateSample? State { get; set; }

    public IComparable? Measure { get; set; }
}
