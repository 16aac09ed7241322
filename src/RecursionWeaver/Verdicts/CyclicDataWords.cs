using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>Says how data leads back to itself, and why the code does not notice.</summary>
internal static class CyclicDataWords
{
    public const string Advice =
        "Keep a set of what has been visited, and skip what is in it. If the data should have no cycle, find where this link is made.";

    private const int MostStudied = 400;

    public static Verdict Of(Evidence evidence, Variable variable, List<int> round)
    {
        var runaway = evidence.Runaway;
        var links = round
            .Take(MostStudied)
            .SelectMany(index => Enumerable.Range(index, Math.Min(runaway.Turn.Count, runaway.Path.Count - index)))
            .SelectMany(index => Links(runaway.LegAt(index)))
            .Distinct()
            .Take(4)
            .ToList();
        if (
            round.Count == 1
            && variable.Source is { Kind: TermKind.Item, Parts: [{ Kind: not TermKind.Unknown } items] }
        )
        {
            return runaway.At(
                new(
                    Verdict.NoProgress,
                    $"The data has a cycle: `{items}` contains `{variable.Name}` itself, {Words.Round([.. round.Select(variable.At).OfType<TraceValue>()])}.",
                    $"Leave `{variable.Name}` out of what the loop goes through, or keep a set of what has been visited."
                ),
                variable.Leg,
                round
            );
        }

        var through = links.Count > 0 ? $", through {string.Join(" and ", links)}" : "";
        var (why, advice) = WhyUnnoticed(runaway);
        return runaway.At(
            new(
                Verdict.NoProgress,
                $"The data has a cycle: `{variable.Name}` goes {Words.Round([.. round.Select(variable.At).OfType<TraceValue>()])}{through}.{why}",
                advice
            ),
            runaway.Turn.Find(leg => leg.Method.File is not null && Links(leg).Any()) ?? runaway.Blamed,
            round.Take(4)
        );
    }

    /// <summary>Code that has a set of what was visited, and still goes round, uses that set wrongly.</summary>
    private static (string Why, string Advice) WhyUnnoticed(Runaway runaway)
    {
        var test = runaway
            .Turn.SelectMany(leg => leg.Conditions)
            .SelectMany(condition => condition.Test.All())
            .FirstOrDefault(part =>
                part is { Text: ".Contains" or ".ContainsKey" or ".Add", Parts: [_, { Kind: not TermKind.Literal }] }
            );
        var effects = runaway.Turn.SelectMany(leg => leg.Site?.Effects ?? []).Select(effect => effect.Target).ToList();
        var isRenewed =
            test?.Parts[0].Kind == TermKind.New
            || runaway.Turn.Exists(leg =>
                leg.Site?.Arguments.Any(value =>
                    value.Kind == TermKind.New
                    && value.Text.StartsWith("HashSet", StringComparison.Ordinal)
                    && value.Parts.Length == 0
                ) == true
            )
            || effects.Exists(target =>
                target is { Text: ".Add", Parts: [{ Kind: TermKind.New } set, _] }
                && set.Text.StartsWith("HashSet", StringComparison.Ordinal)
            );
        return isRenewed
                ? (
                    " The set of what has been visited is made anew in each call.",
                    "Make the set once, and pass it down."
                )
            : test is { Text: not ".Add" } && !effects.Exists(target => target.Mentions(test.Parts[0]))
                ? (
                    $" `{test}` misses it, since nothing is added to `{test.Parts[0]}` before the call.",
                    $"Add to `{test.Parts[0]}` before the recursive call, not after it."
                )
            : ("", Advice);
    }

    /// <summary>The members and collections through which a call goes from its own data to the next call's.</summary>
    public static IEnumerable<string> Links(Leg leg) =>
        (leg.Site?.Arguments ?? [])
            .Prepend(leg.Site?.Receiver)
            .Select(value => value is { Kind: TermKind.Item, Parts: [var items] } ? items : value)
            .OfType<Term>()
            .Where(value =>
                value is { Kind: TermKind.Member or TermKind.Element, Parts.Length: > 0 }
                && value.All().Any(part => part.Kind is TermKind.Parameter or TermKind.This)
            )
            .Select(value =>
                value.Root.Kind == TermKind.This ? $"`{Words.Name(leg.Method).Split('.')[0]}.{value}`" : $"`{value}`"
            );
}
