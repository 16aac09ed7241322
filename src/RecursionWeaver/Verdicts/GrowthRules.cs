using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>A string, a path or a generic type that gets the same piece added, round after round.</summary>
internal static class GrowthRules
{
    private const int CallsStudied = 200;
    private const int MostPieces = 4;

    public static Verdict? ByTheSamePiece(Evidence evidence)
    {
        var runaway = evidence.Runaway;
        foreach (var variable in evidence.Variables)
        {
            var isType = variable.Recent.Count > 0 && variable.Recent[0].Kind != ValueKind.Text;
            var texts = variable
                .Calls.Take(CallsStudied)
                .Select(index => WholeText(variable.At(index)))
                .OfType<string>()
                .ToList();
            var pieces = texts
                .Zip(texts.Skip(1), Added)
                .Reverse()
                .TakeWhile(piece => piece.Length > 0)
                .Reverse()
                .ToList();
            var distinct = pieces.Skip(pieces.Count / 2).Distinct().ToList();
            var goesOn = variable.Length is { } length
                ? length.Direction == 1
                : isType && variable.Recent.TrueForAll(value => WholeText(value) is null);
            var isAlone = evidence.Variables.TrueForAll(other =>
                other.IsConstant
                || other.Length is { Direction: 1 }
                || other.Number is { Direction: 1 }
                || (other.IsObject && evidence.IsAlwaysNew(other))
                || !other.Recent.TrueForAll(Evaluation.IsKnown)
            );
            if (
                !goesOn
                || !isAlone
                || pieces.Count < 2
                || distinct.Count > Math.Min(MostPieces, Math.Max(1, pieces.Count / 4))
            )
            {
                continue;
            }

            var sample = string.Join(
                " → ",
                texts
                    .Skip(texts.Count - pieces.Count - 1)
                    .Take(3)
                    .Select(text => isType ? Decoding.ValueText.ShortType(text) : SafeText.Quote(text))
            );
            var visited = runaway
                .Turn.SelectMany(leg => leg.Conditions.Select(condition => (leg, condition)))
                .FirstOrDefault(one =>
                    one.condition.Test.All()
                        .Any(part =>
                            part
                                is
                            {
                                Text: ".Add" or ".Contains" or ".ContainsKey" or ".TryGetValue",
                                Parts: [_, { Kind: not TermKind.Literal }, ..]
                            }
                        )
                );
            var unseen = visited.leg is null
                ? ""
                : $" Each is new, so `{visited.condition.Test}`{Words.OnLine(visited.condition.Line)} never finds it visited.";
            var isPath = !isType && distinct.TrueForAll(piece => piece[0] is '/' or '\\');
            var (message, advice) =
                isType
                    ? (
                        $"The type in `{variable.Name}` is wrapped once more in each round: {sample}.{unseen}",
                        "Remember generic type definitions, not constructed types, or stop at a depth of nesting."
                    )
                : isPath
                    ? (
                        $"The path `{variable.Name}` grows by the same {(distinct.Count > 1 ? "pieces" : "piece")} again and again: {string.Join(", ", distinct.Select(SafeText.Quote))}. That is what a link back to a parent folder does.",
                        "Skip symbolic links and junctions, or keep a set of the real paths that have been visited."
                    )
                : (
                    $"`{variable.Name}` grows by {string.Join(" or ", distinct.Select(SafeText.Quote))} in every round: {sample}.{unseen}{Words.Story(runaway)}",
                    runaway.Turn.Exists(leg => leg.Has(CallTraits.RaisesEvent))
                        ? "Have the handler ignore the change that it makes itself, as by testing which property has changed."
                        : "Add a base case that bounds it, or stop where this piece is already there."
                );
            var isAtTest = isType && visited.leg is not null;
            return runaway.At(
                new(Verdict.WrongDirection, message, advice),
                isAtTest ? visited.leg! : runaway.Blamed,
                variable.Calls.Take(3),
                isAtTest ? visited.condition.Line : 0
            );
        }

        return null;
    }

    /// <summary>A string, a type, or the type of an object, unless it was cut short.</summary>
    private static string? WholeText(TraceValue? value) =>
        (value is { Kind: ValueKind.Text or ValueKind.Formatted } ? value.Value as string : value?.TypeName) is { } text
        && !value!.IsCut
        && text.IndexOf('…') < 0
            ? text
            : null;

    /// <returns>What was put into the first text to give the second, or nothing if it did not just grow.</returns>
    private static string Added(string before, string after)
    {
        if (after.Length <= before.Length)
        {
            return "";
        }

        var added = after.Length - before.Length;
        return after.StartsWith(before, StringComparison.Ordinal) ? after.Substring(before.Length)
            : after.EndsWith(before, StringComparison.Ordinal) ? after.Substring(0, added)
            : after.Count(letter => letter is '<' or '[') > before.Count(letter => letter is '<' or '[') ? "<>"
            : after.IndexOf(before, StringComparison.Ordinal) is >= 0 and var at
                ? after.Remove(at, before.Length).Insert(at, "…")
            : Inserted(before, after);
    }

    private static string Inserted(string before, string after)
    {
        var start = before.Zip(after, (one, other) => one == other).TakeWhile(isSame => isSame).Count();
        return after.EndsWith(before.Substring(start), StringComparison.Ordinal)
            ? after.Substring(start, after.Length - before.Length)
            : "";
    }
}
