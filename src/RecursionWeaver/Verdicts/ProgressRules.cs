using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>The signs that a recursion is getting somewhere, so that the code is right and the input deep.</summary>
internal static class ProgressRules
{
    private const int MostCompared = 20_000;

    public static Verdict? TowardBaseCase(Evidence evidence)
    {
        if (
            evidence.Tests.Find(test =>
                test is { Approach: > 0, Gap.IsFading: false, Condition.IsLimit: false } && !NumberRules.WillMiss(test)
            )
            is not { } test
        )
        {
            return null;
        }

        var moving = NumberRules.Sides(evidence, test).Moving;
        return Deep(
            evidence,
            test.Leg,
            $"`{moving}` goes {evidence.Measure(test.Leg, moving)!.Range}, toward the base case {test.Exit}"
        );
    }

    /// <summary>A position in a field, a reader or a stream, or a queue that is used up.</summary>
    public static Verdict? ThroughInput(Evidence evidence)
    {
        var runaway = evidence.Runaway;
        var trends = evidence
            .Samples.Where(one =>
                one.Kind is SampleKind.Number or SampleKind.Count && one.Points.Count >= 3 && one.Path.Contains('.')
            )
            .Select(one => (one.Method, one.Path, one.Kind, Values: one.Points.ConvertAll(point => point.Value.Value)))
            .ToList();
        foreach (
            var (method, path, kind, values) in trends.Where(one => IsOfSameObject(evidence, one.Method, one.Path))
        )
        {
            var (first, last, owner) = (values[0], values[values.Count - 1], Owner(path));
            var beside = trends.FindAll(other =>
                other.Method == method && Owner(other.Path) == owner && other.Path != path
            );
            var isBounded = beside.Exists(other =>
                other.Values.TrueForAll(value => value == other.Values[0] && value >= last)
                && (other.Kind == SampleKind.Count || IsNamed(other.Path, "len|end|size|count"))
            );

            // A stream that is written to gets longer as its position moves.
            var isOutput = beside.Exists(other => IsNamed(other.Path, "length") && Moves(other.Values, 1));
            var isPosition =
                kind == SampleKind.Number
                && Moves(values, 1)
                && !isOutput
                && (
                    IsNamed(path, "pos|offset|index|idx|cursor|consumed")
                    || (isBounded && !IsNamed(path, "depth|level|count|version|size|indent|line"))
                );
            var isUsedUp =
                Moves(values, -1)
                && last >= 0
                && (kind == SampleKind.Count || IsNamed(path, "remain|left|avail|pending"));
            if (isPosition || isUsedUp)
            {
                var name = path.StartsWith("this.", StringComparison.Ordinal) ? path.Substring("this.".Length) : path;
                var how =
                    $"{(kind == SampleKind.Count ? "the length of " : "")}`{name}` goes from {Evaluation.Text(first)} to {Evaluation.Text(last)}";
                return LoopInDisguise(evidence, how) ?? Deep(evidence, runaway.Blamed, how);
            }
        }

        return null;
    }

    /// <summary>Another object in every call, where that object was there before the recursion came to it.</summary>
    public static Verdict? ThroughData(Evidence evidence)
    {
        var runaway = evidence.Runaway;
        bool IsOld(MethodDescription method, string path) =>
            evidence.Samples.Exists(one =>
                one.Method == method
                && one.Path == path
                && one.Kind == SampleKind.Object
                && 3 * one.Points.Count(point => point.Value.Age > runaway.Turn.Count) > one.Points.Count
            );

        foreach (
            var variable in evidence.Variables.Where(variable =>
                variable.IsObject && !variable.IsConstant && variable.Length is not { Direction: 1 }
            )
        )
        {
            var isClosure = variable.Recent[0].TypeName?.EndsWith("closure", StringComparison.Ordinal) == true;
            var isData =
                !runaway.HasFacts
                || IsOld(variable.Method, variable.Name)
                || (variable.IsFollowed && !evidence.IsMadeOnTheWay(variable.Source!));
            var identities = variable
                .Calls.Skip(Math.Max(0, variable.Calls.Count - MostCompared))
                .Select(index => variable.At(index)?.Identity);
            if (isData && !isClosure && IsNeverRepeated([.. identities]))
            {
                var link = variable.IsFollowed
                    ? $", reached through `{(variable.Source is { Kind: TermKind.Item, Parts: [{ Kind: not TermKind.Unknown } items] } ? items : variable.Source)}`"
                    : "";
                return Deep(
                    evidence,
                    runaway.Blamed,
                    $"`{variable.Name}` is another object in every call{link}, and none comes twice"
                );
            }
        }

        // The data may be wrapped anew for each call.
        var inside = evidence.Samples.Find(one =>
            one.Kind == SampleKind.Object
            && one.Points.Count >= 6
            && one.Path.Contains('.')
            && IsOld(one.Method, one.Path)
            && IsNeverRepeated([.. one.Points.Select(point => (int?)point.Value.Value)])
            && !IsOfSameObject(evidence, one.Method, one.Path)
            && !one.Path.Split('.').Skip(1).Any(name => IsNamed(name, "parent|prev|outer|caller|owner|enclos"))
        );
        return inside.Path is null
            ? null
            : Deep(evidence, runaway.Blamed, $"`{inside.Path}` is another object in every call, and none comes twice");
    }

    /// <summary>An argument that gets shorter, or a number that nears its end, where no test could be worked out.</summary>
    public static Verdict? Shrinking(Evidence evidence)
    {
        foreach (var variable in evidence.Variables)
        {
            var isUsed =
                !evidence.Runaway.HasFacts
                || evidence.Tests.Exists(test =>
                    test.Gap is null && test.Leg.Method == variable.Method && test.Comparison.Mentions(variable.Term)
                );
            bool HasBoundAhead(Trend rise) =>
                evidence.Variables.Exists(other =>
                    other.Method == variable.Method
                    && (other.Length ?? (evidence.Runaway.HasFacts ? null : other.Number)) is { IsFixed: true } bound
                    && bound.Last >= rise.Last
                );

            var how =
                variable.Length is { Direction: -1 } length ? $"the length of `{variable.Name}` goes {length.Range}"
                : isUsed
                && variable.Number is { IsFading: false } number
                && ((number.Direction == -1 && number.Last >= 0) || (number.Direction == 1 && HasBoundAhead(number)))
                    ? $"`{variable.Name}` goes {number.Range}"
                : null;
            if (how is not null)
            {
                return Deep(evidence, variable.Leg, how);
            }
        }

        var (path, carried) = evidence.Carried.FirstOrDefault(one =>
            one.Trend is { Direction: -1, Last: >= 0, IsFading: false }
        );
        return carried is null ? null : Deep(evidence, evidence.Runaway.Blamed, $"`{path}` goes {carried.Range}");
    }

    /// <summary>A search that marks what it has visited, tests that mark, and never repeats a call.</summary>
    public static Verdict? MarkingVisits(Evidence evidence)
    {
        var changing = evidence.Variables.FindAll(variable => !variable.IsConstant && variable.Term.Parts.Length == 0);
        foreach (
            var leg in evidence.Runaway.Turn.Where(leg => changing.Exists(variable => variable.Method == leg.Method))
        )
        {
            var isFollowed = changing.Exists(variable => variable.Method == leg.Method && variable.IsFollowed);
            var marks = (leg.Site?.Effects ?? []).Concat(
                leg.Conditions.SelectMany(condition =>
                    condition.Test.All().Select(part => new Effect(part, null, condition.Line))
                )
            );
            var mark = marks.FirstOrDefault(effect =>
                effect is { Value: not null, Target.Kind: TermKind.Element }
                    ? leg.Conditions.Any(condition => condition.Test.Mentions(effect.Target))
                    : isFollowed
                        && effect.Target
                            is { Kind: TermKind.Call, Text: ".Add", Parts: [{ Kind: not TermKind.New } visited, _] }
                        && leg.Conditions.Any(condition => condition.Test.Mentions(visited))
            );
            if (mark is not null)
            {
                return Deep(
                    evidence,
                    leg,
                    $"each call marks its place with `{mark.Target}{(mark.Value is null ? "" : $" = {mark.Value}")}`{Words.OnLine(mark.Line)}, and no call repeats an earlier one"
                );
            }
        }

        var walked = changing.Find(variable =>
            variable.IsFollowed
            && !variable.IsObject
            && variable.Recent.TrueForAll(Evaluation.IsKnown)
            && IsNeverRepeated([
                .. variable.Calls.Select(index =>
                    variable.At(index) is { } value ? Variable.KeyOf(value).GetHashCode() : (int?)null
                ),
            ])
        );
        return walked is null
            ? null
            : Deep(
                evidence,
                walked.Leg,
                $"`{walked.Name}` comes from `{walked.Source}`, and never has the same value twice"
            );
    }

    private static Verdict Deep(Evidence evidence, Leg leg, string how) =>
        evidence.Runaway.At(new(Verdict.TooDeep, Words.Deep(how), Words.DeepAdvice), leg);

    /// <summary>A cycle of calls whose results nobody uses goes one level down for each item, where it should loop.</summary>
    private static Verdict? LoopInDisguise(Evidence evidence, string how)
    {
        var runaway = evidence.Runaway;
        var isTail = runaway.Turn.TrueForAll(leg => leg.Has(CallTraits.Last));
        var leg =
            runaway.Turn.Find(one =>
                one.Conditions.Any(condition => condition.Test.All().Any(part => part.Kind == TermKind.Call))
            ) ?? runaway.Blamed;
        return isTail
            ? runaway.At(
                new(
                    Verdict.TooDeep,
                    $"{Words.Deep(how)} But each item of input nests one level deeper, since the next is begun before the last has returned.{Words.Story(runaway)}",
                    "Nothing is done after these calls, so make this a loop. Where an operation completes at once, handle its result in that loop, and not in a nested call."
                ),
                leg
            )
            : null;
    }

    /// <summary>Identity hashes collide now and then.</summary>
    private static bool IsNeverRepeated(List<int?> identities) =>
        identities.Count >= 2 && identities.Distinct().Count() > 0.97 * identities.Count;

    private static bool IsOfSameObject(Evidence evidence, MethodDescription method, string path) =>
        evidence.Variables.Find(variable => variable.Method == method && variable.Name == path.Split('.')[0])
            is not { IsObject: true, IsConstant: false }
        || evidence.Samples.Exists(one =>
            one.Method == method
            && one.Kind == SampleKind.Object
            && one.Path == Owner(path)
            && one.Points.TrueForAll(point => point.Value.Value == one.Points[0].Value.Value)
        );

    /// <summary>It never goes back, and it still moves in the later half of the samples.</summary>
    private static bool Moves(List<double> values, int direction) =>
        values.Zip(values.Skip(1), (from, to) => (to - from) * direction).All(step => step >= 0)
        && values[values.Count - 1] != values[values.Count / 2 - (values.Count < 4 ? 1 : 0)];

    private static bool IsNamed(string path, string words) =>
        words
            .Split('|')
            .Any(word => path.IndexOf(word, path.LastIndexOf('.') + 1, StringComparison.OrdinalIgnoreCase) >= 0);

    private static string Owner(string path) => path.Substring(0, path.LastIndexOf('.'));
}
