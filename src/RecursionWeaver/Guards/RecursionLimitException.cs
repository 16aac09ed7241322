using RecursionWeaver.Guards;
#if !NET
using System.Runtime.Serialization;
#endif

namespace RecursionWeaver;

/// <summary>Thrown in place of a call that would overflow the stack or pass a configured limit.</summary>
[Serializable]
public sealed class RecursionLimitException : Exception
{
    private readonly string foldedStack;

    internal RecursionLimitException(LimitReport report)
        : base(report.Message) =>
        (Kind, Method, Depth, Cycle, Round, Cause, foldedStack) = (
            report.Kind,
            report.Method,
            report.Depth,
            report.Cycle,
            report.Round,
            report.Cause,
            report.FoldedStack
        );

    /// <summary>Ends a runaway early, once it has been watched.</summary>
    internal RecursionLimitException(string method, int depth)
        : base($"{method} was stopped at depth {depth}.") =>
        (Kind, Method, Depth, Cycle, Round, foldedStack) = (LimitKind.Stack, method, depth, [method], [], "");

#if !NET
    /// <summary>For a refusal that crosses from one AppDomain to another.</summary>
    private RecursionLimitException(SerializationInfo info, StreamingContext context)
        : base(info, context)
    {
        (Kind, Depth) = ((LimitKind)info.GetInt32(nameof(Kind)), info.GetInt32(nameof(Depth)));
        (Method, Cause) = (info.GetString(nameof(Method)), info.GetString(nameof(Cause)));
        Round = (string[])info.GetValue(nameof(Round), typeof(string[]));
        (Cycle, foldedStack) = (
            (string[])info.GetValue(nameof(Cycle), typeof(string[])),
            info.GetString(nameof(foldedStack))
        );
    }
#endif

    /// <summary>The limit that was reached.</summary>
    public LimitKind Kind { get; }

    /// <summary>
    /// The full name of the method whose call was refused or, where the stack ran out in a side call, of the one
    /// that was recursing.
    /// </summary>
    public string Method { get; }

    /// <summary>The depth of that method's innermost call, the refused one included. The outermost has 0.</summary>
    public int Depth { get; }

    /// <summary>The full names of the methods that were repeating, each calling the next.</summary>
    public IReadOnlyList<string> Cycle { get; }

    /// <summary>
    /// The calls of one round with their values, outermost first, or none where no values were seen. They can hold
    /// the program's strings, except for those that are redacted.
    /// </summary>
    public IReadOnlyList<string> Round { get; }

    /// <summary>
    /// The kind of finding that fits, such as <c>no-progress</c> or <c>too-deep</c>, or <see langword="null"/> where
    /// the evidence does not decide.
    /// </summary>
    public string? Cause { get; }

    /// <summary>The stack with its cycle folded. The real one can have a hundred thousand lines.</summary>
    public override string StackTrace => foldedStack;

    /// <summary>The type and the message, which already holds the folded stack.</summary>
    public override string ToString() => $"{GetType().FullName}: {Message}";

#if !NET
#pragma warning disable RS0016 // The list of public members is shared with .NET 8, where this one is obsolete.
    /// <inheritdoc />
    public override void GetObjectData(SerializationInfo info, StreamingContext context)
    {
        base.GetObjectData(info, context);
        info.AddValue(nameof(Kind), (int)Kind);
        info.AddValue(nameof(Method), Method);
        info.AddValue(nameof(Depth), Depth);
        info.AddValue(nameof(Cycle), Cycle.ToArray());
        info.AddValue(nameof(Round), Round.ToArray());
        info.AddValue(nameof(Cause), Cause);
        info.AddValue(nameof(foldedStack), foldedStack);
    }
#pragma warning restore RS0016
#endif
}
