using RecursionWeaver.Guards;

namespace RecursionWeaver.Recording;

/// <summary>A traced call on its thread's stack.</summary>
internal struct Frame
{
    public Site Site;
    public CallNotes? Notes;

    /// <summary>The call's number on its thread, or the negated id of an async call or enumeration.</summary>
    public long Key;
    public long Time;

    /// <summary>Where the entry's values are in the buffer or, inverted, among the saved ones.</summary>
    public int ValuesOffset;
    public int SavedLength;
}
