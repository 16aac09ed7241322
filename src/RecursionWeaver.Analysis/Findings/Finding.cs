namespace RecursionWeaver.Analysis;

/// <summary>A likely bug, with its evidence.</summary>
public sealed class Finding
{
    internal Finding(string kind, Severity severity, CallNode call, string message, string advice)
    {
        Kind = kind;
        Severity = severity;
        Call = call;
        Message = message;
        Advice = advice;
    }

    /// <summary>
    /// <c>no-progress</c>, <c>wrong-direction</c>, <c>missed-base-case</c>, <c>too-deep</c>, <c>repeated-work</c>,
    /// <c>mutation-leak</c> or <c>failure-origin</c>.
    /// </summary>
    public string Kind { get; }

    /// <summary>Whether something went wrong.</summary>
    public Severity Severity { get; }

    /// <summary>The full name of the method.</summary>
    public string Method => Call.Name;

    /// <summary>The call to look at first. It gives the source line and, through its parents, the path.</summary>
    public CallNode Call { get; }

    /// <summary>What the trace shows.</summary>
    public string Message { get; }

    /// <summary>What to try.</summary>
    public string Advice { get; }

    /// <summary>The calls that show it.</summary>
    public IReadOnlyList<CallNode> Evidence { get; internal init; } = [];

    /// <summary>For a runaway, the full names of the methods that were repeating.</summary>
    public IReadOnlyList<string> Cycle { get; internal init; } = [];

    /// <summary>For repeated work, how many calls memoizing would save.</summary>
    public long? SavedCalls { get; internal init; }

    internal string Level => Severity == Severity.Error ? "error" : "note";

    /// <summary>The severity, kind, place and message on one line.</summary>
    public override string ToString() => $"{Level} {Kind} in {Call.Place}: {Message}";
}
