namespace RecursionWeaver.Analysis;

/// <summary>How a call ended.</summary>
public enum CallOutcome
{
    /// <summary>It had not ended when the trace did, or a stream has not reached its end yet.</summary>
    Unfinished,

    /// <summary>It returned, its task completed, or its enumeration ran out.</summary>
    Returned,

    /// <summary>An exception left it.</summary>
    Threw,

    /// <summary>It ended with a tail call. The callee follows as its sibling.</summary>
    TailCalled,

    /// <summary>Its enumeration was disposed before the last item.</summary>
    Abandoned,

    /// <summary>Its end is in a part of the trace that was dropped or damaged.</summary>
    Unknown,
}
