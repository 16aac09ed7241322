using RecursionWeaver.Auditing;
using RecursionWeaver.Auditing.Bounds;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Cli.Reports;

/// <summary>Puts what an audit has found into English, alike for the report, SARIF and a crash log.</summary>
internal static class AuditWords
{
    private const int MostReasons = 3;

    public static string Limits(AuditedRecursion recursion) =>
        string.Join(
            ' ',
            recursion
                .Reasons.Take(MostReasons)
                .Select(reason => Capitalized(Of(reason, recursion.Calls[0])))
                .DefaultIfEmpty("No limit on its depth was found.")
        );

    public static string Text(AuditedRecursion recursion)
    {
        var condition = recursion.Unsure is { } step
            ? $" It recurses only if the call {At(recursion.Calls[step], recursion.Calls[0])} can reach {Name(recursion.Cycle[step].To)}."
            : "";
        return recursion.IsBounded || recursion.Reasons is [Reason.Rethrown]
            ? Limits(recursion)
            : $"{Limits(recursion)}{condition} An estimated {SafeText.Number(Rounded(recursion.DepthOn1MB))} rounds fill a stack of 1 MB.";
    }

    public static string Round(AuditedRecursion recursion) =>
        Path([.. recursion.Cycle.Select(step => step.From), recursion.Cycle[0].From]);

    public static string Path(List<SourceMethod> methods) =>
        SafeText.Shorten(string.Join(" → ", methods.Select(Name)), 600);

    public static string Remedy(AuditedRecursion recursion) =>
        $"To bound it, add the package RecursionWeaver.Fody, whose guard throws an exception before the stack overflows. For a fixed limit, add "
        + $"<Override Method=\"{recursion.Cycle[0].From.Name}\" MaxDepth=\"{SuggestedDepth(recursion)}\" /> to its settings.";

    /// <summary>Two digits are more than an estimate has.</summary>
    public static int Rounded(int depth) =>
        (int)Math.Pow(10, Math.Max(0, $"{depth}".Length - 2)) is var unit ? (depth + (unit / 2)) / unit * unit : depth;

    /// <summary>The type and the method, without the namespace.</summary>
    public static string Name(SourceMethod method) =>
        method.WrittenIn.SelfAndEnclosing().Last().Namespace is { Length: > 0 } space
        && method.Name.StartsWith($"{space}.", StringComparison.Ordinal)
            ? method.Name[(space.Length + 1)..]
            : method.Name;

    private static int SuggestedDepth(AuditedRecursion recursion) =>
        Math.Clamp(Rounded(recursion.DepthOn1MB / 4), 1, 500);

    private static string At(SourceLine place, SourceLine heading) =>
        place.File is null || place.Line == 0 ? $"in {Name(place.Method)}"
        : place.File == heading.File ? $"on line {place.Line}"
        : $"at {SafeText.Position(place.File, place.Line)}";

    private static string Of(Reason reason, SourceLine heading)
    {
        var at = At(reason.At, heading);
        return reason switch
        {
            Reason.Checked { Room.Kind: RoomKind.OwnGuard } =>
                $"RecursionWeaver's guard checks the stack in {Name(reason.At.Method)}.",
            Reason.Checked { Room.Kind: RoomKind.OtherThread } => $"The work goes on with another stack {at}.",
            Reason.Checked => $"The stack is checked {at}.",
            Reason.Counted(var counter, var rises, var limit) => $"{Code(counter)} {(rises ? "rises" : "falls")}, and "
                + (
                    !limit.IsCheck
                        ? $"the test {at} stops it after at most {Steps(limit.Rounds)}{(limit.IsDefault ? ", by default" : "")}."
                        : $"leads to the stack check {at}."
                ),
            Reason.Shrinks(var inputs, var rounds, _) =>
                $"The test {at} soon ends it: computed from small, tested and extreme values of {Phrases.Listed(inputs.Select(Code))}, it took at most {SafeText.Counted(rounds, "call")}.",
            Reason.Levels(var level, var limit) =>
                $"Each node makes its children with a higher {Code(level)}, and the test {at} allows at most {SafeText.Counted((long)limit.Rounds, "level")}.",
            Reason.Avoided(var counter, _) => $"This way round can avoid the limit on {Code(counter)} {at}.",
            Reason.GoesOn(var counter, _) =>
                $"{Code(counter)} is tested {at}, but the recursion can go on whichever way that comes out.",
            Reason.StandsStill(var counter, _) =>
                $"{Code(counter)} is tested {at}, but this way round need not bring it nearer to that limit.",
            Reason.NotCarried(var counter, var call, _) =>
                $"{Code(counter)} is tested {at}, but the call {At(call, heading)} was not seen to carry that count on.",
            Reason.TooHigh(var counter, var limit) => limit.Rounds >= int.MaxValue / 2
                ? $"The test of {Code(counter)} {at} sets no limit that a stack could reach."
                : $"The limit on {Code(counter)} {at} allows {Steps(limit.Rounds)}, which may not fit.",
            Reason.Rethrown(var limit, _) =>
                $"It has a limit {At(limit, heading)}, but the handler {at} throws again at each level, and some sixty such throws fill a stack of 1 MB.",
            Reason.CheckAvoided => $"This way round can avoid the stack check {at}.",
            Reason.Visited => $"The set that it adds to {at} can stop a cycle in the data, but not a long chain.",
            _ =>
                $"This way round has a limit {at}, but none was found that holds, and is low enough, together with the other ways round.",
        };
    }

    private static string Code(Value value) =>
        value is Member { Owner: { } owner } member && member.Slot == Slot.Count
            ? $"the size of {Phrases.Code(owner)}"
            : Phrases.Code(value);

    private static string Capitalized(string sentence) => char.ToUpperInvariant(sentence[0]) + sentence[1..];

    private static string Steps(double count) => SafeText.Counted((long)count, "step");
}
