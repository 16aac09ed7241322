using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>A number that is worked out from the arguments of a call, and may be its size.</summary>
/// <param name="Spelled">Its name within a sentence.</param>
/// <param name="Value">Null where a call lacks one of its parts.</param>
/// <param name="CountsData">See <see cref="Size.CountsData"/>.</param>
internal sealed record Formula(string Spelled, Func<Dictionary<string, double>, double?> Value, bool CountsData = false)
{
    /// <summary>The share of the recursive calls in which a number may go the other way.</summary>
    public const double MostExceptions = 0.02;

    private const int MostQuantities = 8;

    /// <summary>Those that may shrink from call to call, the simplest first.</summary>
    /// <param name="samples">The calls.</param>
    /// <param name="rounds">Those of them that are inside another.</param>
    /// <param name="method">Their method.</param>
    public static IEnumerable<Formula> Of(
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
        var falling = names.FindAll(name => Share(name, 1) <= MostExceptions && Share(name, -1) > 0);
        var rising = names.FindAll(name => Share(name, -1) <= MostExceptions && Share(name, 1) > 0);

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
                    (one.Value(call), other.Value(call)) is ( >= 0 and var x, >= 0 and var y)
                        ? Math.Sqrt((x + 1) * (y + 1)) - 1
                        : null
            );
        }
    }

    private static bool IsTested(string name, MethodFacts facts) =>
        facts
            .Sites.SelectMany(site => site.Conditions)
            .SelectMany(one => one.Test.AllInputs())
            .Any(term => term.IsRoot && term.Text == name.Split('.')[0]);
}
