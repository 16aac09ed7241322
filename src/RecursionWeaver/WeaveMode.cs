namespace RecursionWeaver;

/// <summary>What is woven into a method.</summary>
public enum WeaveMode
{
    /// <summary>Nothing: the compiler's IL stays.</summary>
    Off,

    /// <summary>Limits only.</summary>
    Guard,

    /// <summary>Limits, hooks, invariants and recording.</summary>
    Trace,
}
