using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>Phrases that several verdicts share.</summary>
internal static class Words
{
    public const string DeepAdvice =
        "The code ends, and the input is deep. Set OnOverflow=\"Continue\" to go on with a fresh stack, turn the recursion "
        + "into a loop, or refuse such input earlier with MaxDepth.";

    public const string TracingUsesStack =
        "Tracing makes each call use more stack, so this may have fitted without it. "
        + "To find out, set Mode=\"Guard\".";

    private const int LongestStory = 6;
    private const int MostInRound = 12;

    public static string OnLine(int line) => line > 0 ? $" on line {line}" : "";

    /// <summary>The method's type and name.</summary>
    public static string Name(MethodDescription method) =>
        string.Join(".", Enumerable.Reverse(method.Name.Split('.')).Take(2).Reverse());

    public static string Deep(string how) => $"The recursion makes steady progress: {how}.";

    /// <summary>One turn of the cycle as a sentence, from the leg that is blamed. Empty for a plain call to itself.</summary>
    public static string Story(Runaway runaway)
    {
        var turn = runaway.Turn.FindAll(leg => leg.Site is not null);
        if (
            turn.Count == 0
            || turn.Count > LongestStory
            || (runaway.Turn.Count == 1 && !turn[0].Has(CallTraits.Foreign))
        )
        {
            return "";
        }

        var first = Math.Max(0, turn.IndexOf(runaway.Blamed));
        var steps = turn.Select(
            (_, place) =>
                Step(
                    turn[(first + place) % turn.Count],
                    turn[(first + place + 1) % turn.Count].Method,
                    isLast: place == turn.Count - 1
                )
        );
        return $" {Name(turn[first].Method)} {string.Join(", which ", steps)}.";
    }

    /// <summary>The values of one whole round, ending with the first again.</summary>
    public static string Round(IReadOnlyList<TraceValue> values)
    {
        var texts = values
            .Select(value =>
                value.Identity != 0 ? ValueText.Heading(value)
                : value is { Kind: ValueKind.Text, Value: string { Length: > 0 } text } ? SafeText.Shorten(text, 100)
                : value.ToString()
            )
            .ToList();
        var shown =
            texts.Count <= MostInRound ? texts : [.. texts.Take(MostInRound), $"({texts.Count - MostInRound} more)"];
        return string.Join(" → ", shown.Append(texts[0]));
    }

    private static string Step(Leg leg, MethodDescription next, bool isLast)
    {
        var (site, again) = (leg.Site!, isLast ? " again" : "");
        var line = site.Line > 0 ? $" (line {site.Line})" : "";
        return site.Has(CallTraits.RaisesEvent)
                ? $"raises the event {site.Name}{line}{again}, and so runs the handler {Name(next)}"
            : site.Has(CallTraits.Foreign)
            || (site.Target != next.Name && site.Name != next.ShortName && site.Target.Length > 0)
                ? $"calls {site.Name}{line}, which leads to {Name(next)}{again}"
            : next.ShortName.StartsWith("set_", StringComparison.Ordinal)
                ? $"sets the property {next.ShortName.Substring(4)}{line}{again}"
            : $"calls {Name(next)}{line}{again}";
    }
}
