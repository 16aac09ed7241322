namespace RecursionWeaver.Analysis;

/// <summary>How much a finding weighs.</summary>
public enum Severity
{
    /// <summary>Worth knowing. The program may well be right.</summary>
    Note,

    /// <summary>The trace shows that something went wrong.</summary>
    Error,
}
