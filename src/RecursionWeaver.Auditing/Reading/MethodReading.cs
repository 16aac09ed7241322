using RecursionWeaver.Auditing.Values;

namespace RecursionWeaver.Auditing.Reading;

internal enum SiteKind
{
    Call,

    /// <summary>A delegate is made, which whoever gets it may call at once.</summary>
    Pointer,

    /// <summary>A delegate is called.</summary>
    Invoke,
}

/// <summary>A call, with what is known when it is made. The stack of its state holds the arguments.</summary>
internal sealed record Site(SiteKind Kind, string Callee, State State, SourceLine At)
{
    /// <summary>Where the work is given to another thread, if it is.</summary>
    public SourceLine? Detached { get; set; }
}

/// <summary>What one method does, in terms of what it is given. All is empty for one that is too large to follow.</summary>
internal sealed class MethodReading
{
    /// <summary>By the indexes of their instructions.</summary>
    public Dictionary<int, Site> Sites { get; } = [];

    /// <summary>Each write to a field.</summary>
    public List<(Slot Slot, Value Value, Value[] Facts)> Stores { get; } = [];

    /// <summary>The states in which it returns, or null where those are not known.</summary>
    public List<State>? Exits { get; set; }

    /// <summary>The program's methods that it calls, and that were not followed.</summary>
    public HashSet<SourceMethod> Skipped { get; } = [];
}
