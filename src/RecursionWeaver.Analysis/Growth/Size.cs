using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>A way to read the size of a call's problem.</summary>
/// <param name="Name">As the source would spell it, or in words.</param>
/// <param name="Of">Null where a call has no such size.</param>
internal sealed record Size(string Name, Func<CallSample, double?> Of)
{
    private const int MostQuantities = 8;

    /// <summary>A size is smaller in at least this share of the recursive calls, and larger in hardly any.</summary>
    private const double LeastShrinking = 0.75;
    private const double MostGrowing = 0.02;

    /// <summary>The name within a sentence.</summary>
    public string Spelled { get; init; } = Name;

    /// <summary>Whether it counts data, as a length does. A plain number may stand for the logarithm of that.</summary>
    public bool CountsData { get; init; }

    /// <summary>The sizes that fit the samples, the most natural first.</summary>
    public static List<Size> Candidates(List<CallSample> samples, MethodDescription method)
    {
        var facts = method.Facts;
        var rounds = samples.FindAll(sample => sample.QuantitiesAbove is not null);
        if (rounds.Count == 0)
        {
            return [];
        }

        List<Size> formulas =
        [
            .. Formulas(samples, rounds, method)
                .Select(formula => (Formula: formula, Share: ShrinkingShare(formula.Of, rounds)))
                .Where(one => one.Share >= LeastShrinking)
                .OrderByDescending(one => Math.Round(one.Share * 10))
                .Select(one => new Size(
                    one.Formula.Spelled.Replace("`", ""),
                    sample => one.Formula.Of(sample.Quantities)
                )
                {
                    Spelled = one.Formula.Spelled,
                    CountsData = one.Formula.CountsData,
                }),
        ];

        // Objects that the calls make for each other are no measure of the input.
        var objects = new Size("the objects below it", sample => sample.Below.Objects);
        return facts.Sites.Any(site => site.Operands.Any(IsPartOfInput))
                ? [objects, .. formulas.DefaultIfEmpty(Problems)]
            : formulas.Count > 0 ? formulas
            : [objects, Problems];
    }

    private static Size Problems => new("the different calls below it", sample => sample.Below.Problems);

    private static bool IsPartOfInput(Term operand) => operand.Meaning is { IsLink: true, Kind: not TermKind.Length };

    private static bool IsTested(string name, MethodFacts facts) =>
        facts
            .Sites.SelectMany(site => site.Conditions)
            .SelectMany(one => one.Test.AllInputs())
            .Any(term => term.IsRoot && term.Text == name.Split('.')[0]);

    private static double ShrinkingShare(Func<Dictionary<string, double>, double?> size, List<CallSample> rounds)
    {
        var pairs = rounds
            .Select(call => (Inner: size(call.Quantities), Outer: size(call.QuantitiesAbove!)))
            .Where(pair => pair is ({ }, { }))
            .ToList();
        return
            pairs.Count * 2 < rounds.Count
            || pairs.Count(pair => pair.Inner > pair.Outer || pair.Outer < 0) > MostGrowing * pairs.Count
            ? 0
            : pairs.Count(pair => pair.Inner < pair.Outer) / (double)pairs.Count;
    }

    private static IEnumerable<Formula> Formulas(
        List<CallSample> samples,
        List<CallSample> rounds,
        MethodDescription method
    )
    {
        static double? Get(Dictionary<string, double> call, string name) =>
            call.TryGetValue(name, out var value) ? value : null;

        var memo = $"{Memo.Of(method)?.Table}.";
        var names = samples
            .SelectMany(sample => sample.Quantities.Keys)
            .Distinct()
            .Where(name => !name.StartsWith(memo, StringComparison.Ordinal))
            .Take(MostQuantities)
            .ToList();
        double Share(string name, int sign) =>
            rounds.Count(call => sign * (Get(call.Quantities, name) - Get(call.QuantitiesAbove!, name)) > 0)
            / (double)rounds.Count;
        double Most(string name) => samples.Max(sample => Get(sample.Quantities, name)) ?? 0;
        var falling = names.FindAll(name => Share(name, 1) <= MostGrowing && Share(name, -1) > 0);
        var rising = names.FindAll(name => Share(name, -1) <= MostGrowing && Share(name, 1) > 0);

        foreach (var name in falling.OrderBy(name => name.Contains('.', StringComparison.Ordinal) ? 0 : 1))
        {
            yield return new(
                $"`{name}`",
                call => Get(call, name),
                CountsData: name.Split('.') is [.., "Count" or "Length"]
            );
        }

        // In a tree that is laid out in an array, an index doubles with each level.
        foreach (
            var name in rising.Where(name =>
                rounds.TrueForAll(call => Get(call.Quantities, name) >= 2 * Get(call.QuantitiesAbove!, name))
            )
        )
        {
            var end = Most(name) + 1;
            yield return new($"the places below `{name}`", call => end / (Get(call, name) + 1), CountsData: true);
        }

        var ranges =
            from end in names.Except(rising)
            from start in names.Except(falling)
            where start != end && (falling.Contains(end) || rising.Contains(start))
            let least = samples.Min(sample => Get(sample.Quantities, end) - Get(sample.Quantities, start))
            where least >= -2
            orderby least > 2, falling.Contains(end) && rising.Contains(start) descending, least
            select new Formula($"`{end} - {start}`", call => Get(call, end) - Get(call, start), CountsData: true);
        foreach (var range in ranges)
        {
            yield return range;
        }

        // Where the end is kept in a field, it shows as the greatest value that was reached. A count that nothing tests has no end.
        var steps = rising.Where(name => IsTested(name, method.Facts)).Select(name => (Name: name, End: Most(name)));
        var parts = falling
            .Select(name => new Formula($"`{name}`", call => Get(call, name)))
            .Concat(
                steps.Select(step => new Formula(
                    $"what is left of `{step.Name}`",
                    call => step.End - Get(call, step.Name)
                ))
            )
            .ToList();
        foreach (var left in parts.Skip(falling.Count))
        {
            yield return left;
        }

        // Twice the geometric mean is twice each of the two.
        foreach (
            var (one, other) in parts.SelectMany((one, index) => parts.Skip(index + 1).Select(other => (one, other)))
        )
        {
            yield return new(
                $"{one.Spelled} and {other.Spelled}",
                call =>
                    (one.Of(call), other.Of(call)) is ( >= 0 and var x, >= 0 and var y)
                        ? Math.Sqrt((x + 1) * (y + 1)) - 1
                        : null
            );
        }
    }

    private sealed record Formula(
        string Spelled,
        Func<Dictionary<string, double>, double?> Of,
        bool CountsData = false
    );
}
