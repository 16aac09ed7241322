using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;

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
            CallEvent? inGood = left.MoveNext() ? left.Current : null;
            CallEvent? inBad = right.MoveNext() ? right.Current : null;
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
            ({ IsExit: false } g, { IsExit: false } b) => OfEntries(g.Call, b.Call),
            ({ IsExit: true } g, { IsExit: true } b) => OfExits(g.Call, b.Call, isLeaf: isFirstStep),
            ({ IsExit: true } g, { } b) => OfExtraCall(g.Call, b.Call, isFirstStep),
            ({ } g, { IsExit: true } b) => OfEarlyEnd(g.Call, b.Call, isFirstStep),
            _ => OfEndedRun(good?.Call, bad?.Call),
        };

    private static TraceDiff? OfEntries(CallNode good, CallNode bad)
    {
        if (HaveSameEntry(good, bad))
        {
            return null;
        }

        var caller = bad.Parent?.CallText ?? "The bad run";
        var message = $"{caller} calls {bad.CallText}, where the good run calls {good.CallText}.";
        return new(good, bad, BugKind.WrongCalls, message);
    }

    private static TraceDiff OfExtraCall(CallNode ended, CallNode extra, bool isLeaf)
    {
        var message =
            $"{ended.CallText} goes on to call {extra.CallText}, where the good run ends it with {ended.EndingText}.";
        return isLeaf
            ? new(ended, extra.Parent, BugKind.MissingCase, $"{message} A base case is missing.")
            : new(ended, extra.Parent, BugKind.WrongCalls, message);
    }

    private static TraceDiff OfEarlyEnd(CallNode missing, CallNode ended, bool isLeaf)
    {
        var message = $"{ended} ends where the good run goes on to call {missing.CallText}.";
        return isLeaf && ended.Error is null
            ? new(missing.Parent, ended, BugKind.OffByOne, $"{message} A base case is reached too early.")
            : new(missing.Parent, ended, BugKind.WrongCalls, message);
    }

    private static TraceDiff OfEndedRun(CallNode? good, CallNode? bad)
    {
        var message = bad is null
            ? $"The bad run ends where the good run calls {good?.CallText}."
            : $"The bad run goes on to call {bad.CallText}, where the good run ends.";
        return new(good, bad, BugKind.WrongCalls, message);
    }

    private static TraceDiff? OfExits(CallNode good, CallNode bad, bool isLeaf)
    {
        if (HaveSameExit(good, bad))
        {
            return null;
        }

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

    private static string Content(CallValues values) => ValueGraph.Content(values.All);
}
