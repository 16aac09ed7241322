using RecursionWeaver.Guards;

namespace RecursionWeaver;

/// <summary>Thrown in place of a call that would overflow the stack or pass a configured limit.</summary>
public sealed class RecursionLimitException : Exception
{
    private readonly LimitReport report;

    internal RecursionLimitException(LimitReport report)
        : base(report.Message) => this.report = report;

    /// <summary>The limit that was reached.</summary>
    public LimitKind Kind => report.Kind;

    /// <summary>
    /// The full name of the method whose call was refused or, where the stack ran out in a side call, of the one
    /// that was recursing.
    /// </summary>
    public string Method => report.Method;

    /// <summary>The depth of that method's innermost call, the refused one included. The outermost has 0.</summary>
    public int Depth => report.Depth;

    /// <summary>The full names of the methods that were repeating, each calling the next.</summary>
    public IReadOnlyList<string> Cycle => report.Cycle;

    /// <summary>
    /// The kind of finding that fits, such as <c>no-progress</c> or <c>too-deep</c>, or <see langword="null"/> where
    /// the evidence does not decide.
    /// </summary>
    public string? Cause => report.Verdict.Kind;

    /// <summary>The stack with its cycle folded. The real one can have a hundred thousand lines.</summary>
    public override string StackTrace => report.FoldedStack;

    /// <summary>The type and the message, which already holds the folded stack.</summary>
    public override string ToString() => $"{GetType().FullName}: {Message}";
}
