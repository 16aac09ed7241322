namespace RecursionWeaver;

/// <summary>Which outermost calls a trace keeps, each with all the calls below it.</summary>
public enum KeepMode
{
    /// <summary>Every one, as far as the size cap allows.</summary>
    All,

    /// <summary>Only those that threw, had a call refused, or never ended.</summary>
    Failures,
}
