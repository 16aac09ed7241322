using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis;

/// <summary>The call in which a wrong answer begins.</summary>
public sealed class WrongCall
{
    internal WrongCall(CallNode call, BugKind kind, string message)
    {
        Call = call;
        Kind = kind;
        Message = message;
    }

    /// <summary>The call, with its source line and its path.</summary>
    public CallNode Call { get; }

    /// <summary>The likely kind of bug.</summary>
    public BugKind Kind { get; }

    /// <summary>What is wrong, in a sentence or two.</summary>
    public string Message { get; }

    /// <summary>The message, with the source line.</summary>
    public override string ToString() =>
        Call.SourceFile is { } file ? $"{SafeText.Position(file, Call.SourceLine)}: {Message}" : Message;

    /// <param name="call">A call with the wrong outcome.</param>
    /// <param name="isLeaf">Whether it made no recursive call.</param>
    /// <param name="twin">A base case with other arguments, for which the same result is right.</param>
    /// <param name="expectedText">The right outcome, if it is known.</param>
    /// <param name="expected">The right result, if it is a primitive.</param>
    internal static WrongCall OfOutcome(
        CallNode call,
        bool isLeaf,
        string? expectedText,
        object? expected,
        CallNode? twin = null
    )
    {
        var distance = ValueGraph.Number(call.Result?.Value) - ValueGraph.Number(expected);
        var (kind, reason) =
            !isLeaf ? (BugKind.WrongCombination, "Its own calls are all right, so it combines their results wrongly.")
            : distance is 1 or -1 ? (BugKind.OffByOne, "It is a base case, and is off by one.")
            : call.Error is not null
                ? (BugKind.MissingCase, "It makes no recursive call: these arguments need a case of their own.")
            : twin is not null
                ? (
                    BugKind.MissingCase,
                    $"It gives what is right for {twin.CallText}: these arguments need a case of their own, or must recurse."
                )
            : (BugKind.BaseCase, "It makes no recursive call, so it gives that result itself.");
        return new WrongCall(
            call,
            kind,
            $"{call} is wrong{(expectedText is null ? "" : $"; expected {expectedText}")}. {reason}"
        );
    }
}
