using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis;

/// <summary>The first call at which two runs part.</summary>
public sealed class TraceDiff
{
    private const int MostListed = 3;
    private const int MostUnrecorded = 20;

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

    /// <summary>
    /// What differs: the calls that are made (<see cref="BugKind.WrongCalls"/>), the end of a call that made none
    /// (<see cref="BugKind.BaseCase"/>), or that of one whose calls were the same (<see cref="BugKind.WrongCombination"/>).
    /// </summary>
    public BugKind Kind { get; }

    /// <summary>How the runs differ, in a sentence or two.</summary>
    public string Message { get; }

    /// <summary>
    /// Walks both traces in step, streaming. Times, threads and the identities of objects are not compared.
    /// </summary>
    /// <returns>The first difference, or <see langword="null"/> if there is none.</returns>
    public static TraceDiff? Between(TraceFile good, TraceFile bad) => Between(good, bad, []);

    /// <summary>The message.</summary>
    public override string ToString() => Message;

    /// <param name="good">One run.</param>
    /// <param name="bad">The other.</param>
    /// <param name="unrecorded">Gets the values that were passed on the way, and of which not all could be compared.</param>
    internal static TraceDiff? Between(TraceFile good, TraceFile bad, HashSet<(string Method, string Name)> unrecorded)
    {
        using var left = Trees.InTreeOrder(good.ReadEvents()).GetEnumerator();
        using var right = Trees.InTreeOrder(bad.ReadEvents()).GetEnumerator();
        while (true)
        {
            CallEvent? inGood = left.MoveNext() ? left.Current : null;
            CallEvent? inBad = right.MoveNext() ? right.Current : null;
            var difference = (inGood, inBad) switch
            {
                ({ IsExit: false } g, { IsExit: false } b) => OfEntries(g.Call, b.Call, unrecorded),
                ({ IsExit: true } g, { IsExit: true } b) => OfExits(g.Call, b.Call, unrecorded),
                ({ IsExit: true } g, { } b) => new(
                    g.Call,
                    b.Call.Parent,
                    BugKind.WrongCalls,
                    $"{g.Call.CallText} goes on to call {b.Call.CallText}, where the good run ends it with {g.Call.EndingText}."
                ),
                ({ } g, { IsExit: true } b) => new(
                    g.Call.Parent,
                    b.Call,
                    BugKind.WrongCalls,
                    $"{b.Call} ends where the good run goes on to call {g.Call.CallText}."
                ),
                ({ } g, null) => new(
                    g.Call,
                    null,
                    BugKind.WrongCalls,
                    $"The bad run ends where the good run calls {g.Call.CallText}."
                ),
                (null, { } b) => new(
                    null,
                    b.Call,
                    BugKind.WrongCalls,
                    $"The bad run goes on to call {b.Call.CallText}, where the good run ends."
                ),
                _ => null,
            };
            if (difference is not null || inGood is null)
            {
                return difference;
            }
        }
    }

    private static TraceDiff? OfEntries(CallNode good, CallNode bad, HashSet<(string, string)> unrecorded)
    {
        var isSameMethod =
            good.Name == bad.Name
            && good.Method.Description.Parameters.Count == bad.Method.Description.Parameters.Count;
        var changes =
            !isSameMethod || AreSameScalars(good, good.EntryBytes, bad.EntryBytes)
                ? null
                : Changes(good, good.Entry, bad.Entry, unrecorded);
        if (isSameMethod && changes is null)
        {
            return null;
        }

        var caller = bad.Parent?.CallText ?? "The bad run";
        var message =
            good.CallText == bad.CallText && changes is null
                ? $"{caller} calls {bad.Location}, where the good run calls {good.Location}."
            : changes is null
            || (
                good.CallText != bad.CallText
                && good.Entry.State.TrueForAll(one => one.Value.Kind == ValueKind.Primitive)
            )
                ? $"{caller} calls {bad.CallText}, where the good run calls {good.CallText}."
            : $"{caller} calls {bad.CallText} with other values than in the good run. {changes}";
        return new(good, bad, BugKind.WrongCalls, message);
    }

    private static TraceDiff? OfExits(CallNode good, CallNode bad, HashSet<(string, string)> unrecorded)
    {
        if (bad.ItemsYielded > 0 && unrecorded.Count < MostUnrecorded)
        {
            unrecorded.Add((bad.Name, "yield return"));
        }

        // A refusal's message has a depth that depends on the size of the frames.
        static string? MessageOf(CallNode call) => call.Error is { IsRefusal: false } error ? error.Message : null;

        var changes =
            (good.Outcome, good.ItemsYielded, good.Error?.TypeName, MessageOf(good))
            != (bad.Outcome, bad.ItemsYielded, bad.Error?.TypeName, MessageOf(bad))
                ? $"It ends with {Ending(bad, good)}, and in the good run with {Ending(good, bad)}."
            : AreSameScalars(good, good.ExitBytes, bad.ExitBytes) ? null
            : Changes(good, good.Exit, bad.Exit, unrecorded);
        return changes is null ? null
            : bad.HasChildren
                ? new(
                    good,
                    bad,
                    BugKind.WrongCombination,
                    $"{bad.CallText} makes the same calls in both runs, and ends differently. {changes}"
                )
            : new(good, bad, BugKind.BaseCase, $"{bad.CallText} makes no traced call, and ends differently. {changes}");
    }

    private static string Ending(CallNode call, CallNode other) =>
        call.EndingText
        + (
            call.EndingText == other.EndingText
                ? $" ({SafeText.Escape(call.Error?.TypeName ?? $"{call.Outcome}")})"
                : ""
        );

    /// <returns>Null where nothing differs.</returns>
    private static string? Changes(CallNode call, CallValues good, CallValues bad, HashSet<(string, string)> unrecorded)
    {
        // Names can repeat, and can change between builds. They decide only where one run has recorded more, as with snapshots.
        var others = bad.State.ToLookup(one => one.Name);
        var matched =
            good.State.Count == bad.State.Count
                ? good.State.Zip(bad.State)
                : good.State.GroupBy(one => one.Name).SelectMany(alike => alike.Zip(others[alike.Key]));
        var pairs = matched.Select(two => (two.Second.Name, Good: two.First.Value, Bad: two.Second.Value)).ToList();
        if ((good.Result, bad.Result) is ({ } expected, { } given))
        {
            pairs.Insert(0, (others.Contains("result") ? "return value" : "result", expected, given));
        }

        if (unrecorded.Count < MostUnrecorded)
        {
            var partial = pairs.Where(pair =>
                !unrecorded.Contains((call.Name, pair.Name))
                && !ValueGraph.Reachable([pair.Good, pair.Bad]).All(IsComparedWhole)
            );
            unrecorded.UnionWith(
                pairs.Count == 0 && !HasValues(call)
                    ? [(call.Name, "values")]
                    : [.. partial.Select(pair => (call.Name, pair.Name))]
            );
        }

        var found = ValuePaths.Differences(pairs).Take(MostListed + 1).ToList();
        return found.Count == 0
            ? null
            : $"From the good run to the bad, {string.Join("; ", found.Take(MostListed))}{(found.Count > MostListed ? "; and more" : "")}.";
    }

    /// <summary>Of an array with several dimensions, their lengths are not recorded.</summary>
    private static bool IsComparedWhole(TraceValue value) =>
        ValueGraph.IsWhole(value) && value.TypeName is not [.., ',', ']'];

    private static bool HasValues(CallNode call) =>
        call.IsGap || call.Method.Description.Has(Metadata.MethodTraits.Values);

    /// <summary>Other values hold numbers of types, which differ from file to file, or may not have been recorded whole.</summary>
    private static bool AreSameScalars(CallNode call, ArraySegment<byte> good, ArraySegment<byte> bad)
    {
        var values = RawValues.Reader(good);
        while (values.AtValue)
        {
            if ((Format.ValueTag)values.Value()[0] is >= Format.ValueTag.Redacted and < Format.ValueTag.SmallInteger)
            {
                return false;
            }
        }

        return HasValues(call) && good.AsSpan().SequenceEqual(bad);
    }
}
