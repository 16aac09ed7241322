using RecursionWeaver.Metadata;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>A way to read the size of a call's problem.</summary>
/// <param name="Name">As the source would spell it, or in words.</param>
/// <param name="Of">Null where a call has no such size.</param>
internal sealed record Size(string Name, Func<CallSample, double?> Of)
{
    /// <summary>A size is smaller in at least this share of the recursive calls, and larger in hardly any.</summary>
    private const double LeastShrinking = 0.75;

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
            .. Formula.Of(samples, rounds, method)
                .Select(formula => (Formula: formula, Share: ShrinkingShare(formula.Value, rounds)))
                .Where(one => one.Share >= LeastShrinking)
                .OrderByDescending(one => Math.Round(one.Share * 10))
                .Select(one => new Size(
                    one.Formula.Spelled.Replace("`", ""),
                    sample => one.Formula.Value(sample.Quantities)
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

    private static double ShrinkingShare(Func<Dictionary<string, double>, double?> size, List<CallSample> rounds)
    {
        var pairs = rounds
            .Select(call => (Inner: size(call.Quantities), Outer: size(call.QuantitiesAbove!)))
            .Where(pair => pair is ({ }, { }))
            .ToList();
        return
            pairs.Count * 2 < rounds.Count
            || pairs.Count(pair => pair.Inner > pair.Outer || pair.Outer < 0) > Formula.MostExceptions * pairs.Count
            ? 0
            : pairs.Count(pair => pair.Inner < pair.Outer) / (double)pairs.Count;
    }
}
