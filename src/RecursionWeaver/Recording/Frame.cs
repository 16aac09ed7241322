using RecursionWeaver.Counting;

namespace RecursionWeaver.Recording;

/// <summary>A traced call on its thread's stack.</summary>
internal struct Frame
{
    public WovenMethod Method;
    public CallNotes? Notes;

    /// <summary>The call's number on its thread, or the negated id of an async call or enumeration.</summary>
    public long Key;
    public long Time;

    /// <summary>Where the entry's values are in the buffer or, inverted, among the saved ones.</summary>
    public int ValuesOffset;
    public int SavedLength;

    /// <summary>The call site that the frame below had reached, which it is at again when this one ends.</summary>
    public int CalledFrom;
}
