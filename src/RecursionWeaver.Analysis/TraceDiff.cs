using RecursionWeaver.Analysis.Findings;
using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Analysis;

/// <summary>The first call at which two runs part.</summary>
public sealed class TraceDiff
{
    private TraceDiff(CallNode? good, CallNode? bad, BugKind kind, string message)
    {
        Good = good;
        Bad = bad;
        Kind = kind;
        Message = message;
    }

    /// <summary>The call in the good run, unless that run had ended.</summary>
    public CallNode? Good { get; }

    /// <summary>The call in the bad run, unless that run had ended.</summary>
    public CallNode? Bad { get; }

    /// <summary>The likely kind of bug.</summary>
    public BugKind Kind { get; }

    /// <summary>How the runs differ, in a sentence or two.</summary>
    public string Message { get; }

    /// <summary>
    /// Walks both traces in step, streaming. Times, threads and the identities of objects are not compared.
    /// </summary>
    /// <returns>The first difference, or <see langword="null"/> if there is none.</returns>
    public static TraceDiff? Between(TraceFile good, TraceFile bad)
    {
        using var left = Trees.InTreeOrder(good.ReadEvents()).GetEnumerator();
        using var right = Trees.InTreeOrder(bad.ReadEvents()).GetEnumerator();
        var wasEntry = false;
        while (true)
        {
            CallEvent? inGood = left.MoveNext() ? left.Current : null,
                inBad = right.MoveNext() ? right.Current : null;
            if (inGood is null && inBad is null)
            {
                return null;
            }

            if (Compare(inGood, inBad, isFirstStep: wasEntry) is { } difference)
            {
                return difference;
            }

            wasEntry = !inGood!.Value.IsExit;
        }
    }

    /// <summary>The message.</summary>
    public override string ToString() => Message;

    /// <param name="good">The next event of the good run.</param>
    /// <param name="bad">That of the bad run.</param>
    /// <param name="isFirstStep">Whether the call in which both runs stand has made no call yet.</param>
    private static TraceDiff? Compare(CallEvent? good, CallEvent? bad, bool isFirstStep) =>
        (good, bad) switch
        {
            ({ IsExit: false, Call: var g }, { IsExit: false, Call: var b }) => HaveSameEntry(g, b)
                ? null
                : new(
                    g,
                    b,
                    BugKind.WrongCalls,
                    $"{b.Parent?.CallText ?? "The bad run"} calls {b.CallText}, where the good run calls {g.CallText}."
                ),
            ({ IsExit: true, Call: var g }, { IsExit: true, Call: var b }) => HaveSameExit(g, b)
                ? null
                : OfOutcome(g, b, isFirstStep),
            ({ IsExit: true, Call: var g }, { Call: var b }) => new(
                g,
                b.Parent,
                isFirstStep ? BugKind.MissingCase : BugKind.WrongCalls,
                $"{g.CallText} goes on to call {b.CallText}, where the good run ends it with "
                    + $"{g.EndingText}.{(isFirstStep ? " A base case is missing." : "")}"
            ),
            ({ Call: var g }, { IsExit: true, Call: var b }) => new(
                g.Parent,
                b,
                isFirstStep && b.Error is null ? BugKind.OffByOne : BugKind.WrongCalls,
                $"{b} ends where the good run goes on to call "
                    + $"{g.CallText}.{(isFirstStep && b.Error is null ? " A base case is reached too early." : "")}"
            ),
            ({ Call: var g }, null) => new(
                g,
                null,
                BugKind.WrongCalls,
                $"The bad run ends where the good run calls {g.CallText}."
            ),
            _ => new(
                null,
                bad!.Value.Call,
                BugKind.WrongCalls,
                $"The bad run goes on to call {bad.Value.Call.CallText}, where the good run ends."
            ),
        };

    private static TraceDiff OfOutcome(CallNode good, CallNode bad, bool isLeaf)
    {
        if (good.EndingText == bad.EndingText)
        {
            return new(
                good,
                bad,
                isLeaf ? BugKind.BaseCase : BugKind.WrongCombination,
                $"{bad} leaves {string.Join(", ", bad.Exit.State)}, where the good run leaves "
                    + $"{string.Join(", ", good.Exit.State)}."
            );
        }

        var wrong = WrongCall.OfOutcome(bad, isLeaf, good.EndingText.TrimStart('→', ' '), good.Result?.Value);
        return new(good, bad, wrong.Kind, wrong.Message);
    }

    private static bool HaveSameEntry(CallNode good, CallNode bad) =>
        good.Name == bad.Name
        && (AreSameScalars(good.EntryBytes, bad.EntryBytes) || Content(good.Entry) == Content(bad.Entry));

    private static bool HaveSameExit(CallNode good, CallNode bad) =>
        (good.Outcome, good.ItemsYielded, good.Error?.TypeName) == (bad.Outcome, bad.ItemsYielded, bad.Error?.TypeName)
        && (AreSameScalars(good.ExitBytes, bad.ExitBytes) || Content(good.Exit) == Content(bad.Exit));

    /// <summary>Other values hold numbers of types, which differ from file to file.</summary>
    private static bool AreSameScalars(ReadOnlySpan<byte> good, ReadOnlySpan<byte> bad) =>
        good.SequenceEqual(bad) && !good.ContainsAnyInRange((byte)Format.ValueTag.Enum, (byte)Format.ValueTag.Error);

    private static string Content(Format.CallValues values) =>
        ValueGraph.Content(
            values.State.Select(variable => variable.Value).Concat(values.Result is { } result ? [result] : [])
        );
}
