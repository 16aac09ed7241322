using System.Globalization;
using RecursionWeaver.Decoding;

namespace RecursionWeaver.Cli.Queries;

/// <summary>Compares two values as C# would. The answer is null where the trace does not decide, or C# could not compare them.</summary>
internal static class Comparison
{
    /// <summary>The order of NaN, with which every comparison but <c>!=</c> is false.</summary>
    public const int Unordered = int.MaxValue;

    public static bool? AreEqual(Operand left, Operand right) =>
        (left.Value, right.Value) switch
        {
            _ when !left.IsKnown || !right.IsKnown => null,
            ({ Kind: ValueKind.Null }, _) or (_, { Kind: ValueKind.Null }) => left.Value?.Kind == right.Value?.Kind,
            ({ Identity: not 0 } one, { Identity: not 0 } other) => one.Identity == other.Identity,
            ({ Value: bool one }, { Value: bool other }) => one == other,
            ({ Kind: ValueKind.Composite } one, { Kind: ValueKind.Composite } other) => ValueGraph
                .Reachable([one, other])
                .All(ValueGraph.IsWhole)
                ? ValueGraph.Content([one]) == ValueGraph.Content([other])
                : null,
            ({ Kind: ValueKind.Text } one, { Kind: ValueKind.Text } other) when one.Count != other.Count => false,
            ({ EnumName: { } one }, { EnumName: { } other }) => one == other
                || (left.Value.TypeName == right.Value.TypeName && Order(left, right) == 0),
            ({ Kind: ValueKind.Enum } member, { Value: string name }) => member.EnumName == name,
            ({ Value: string name }, { Kind: ValueKind.Enum } member) => member.EnumName == name,
            _ => Order(left, right) is { } order ? order == 0 : null,
        };

    /// <returns>-1, 0, 1 or <see cref="Unordered"/>.</returns>
    public static int? Order(Operand left, Operand right)
    {
        var (one, other) = (
            left.Value is null ? left.Integer : left.Value.Value,
            right.Value is null ? right.Integer : right.Value.Value
        );
        if (IsText(left) || IsText(right))
        {
            return OrderOfTexts(left, one, right, other);
        }

        return (one, other) switch
        {
            _ when left.IsKnown
                    && right.IsKnown
                    && (left.Value?.Kind == ValueKind.Null || right.Value?.Kind == ValueKind.Null) => Unordered,
            (null or bool, _) or (_, null or bool) => null,

            // A literal such as 0.1 is meant for the type that it is compared with.
            (float, _) or (_, float) => OrderOfReals((float)Real(one), (float)Real(other)),
            (double, _) or (_, double) => OrderOfReals(Real(one), Real(other)),
            _ => Exact(one).CompareTo(Exact(other)),
        };
    }

    private static bool IsText(Operand operand) => operand.Value?.Value is string;

    /// <summary>A date, a time span or a big integer is recorded as text, and still compares as what it is.</summary>
    private static int? OrderOfTexts(Operand left, object? one, Operand right, object? other)
    {
        if (
            (left.Value?.Kind == ValueKind.Formatted || right.Value?.Kind == ValueKind.Formatted)
            && (AsMoment(one), AsMoment(other)) is ({ } early, { } late)
        )
        {
            return early.CompareTo(late);
        }

        if (one is string or char && other is string or char)
        {
            var (first, second) = ($"{one}", $"{other}");
            bool Hides(Operand cut, string start, string whole) =>
                cut.Value!.IsCut && whole.StartsWith(start, StringComparison.Ordinal);
            return Hides(left, first, second) || Hides(right, second, first)
                ? null
                : Math.Sign(string.CompareOrdinal(first, second));
        }

        static double? Parsed(Operand operand, object? value) =>
            value is null or bool || operand.Value?.Kind == ValueKind.Text ? null
            : value is not string text ? Real(value)
            : operand.Value!.TypeName == typeof(TimeSpan).FullName
            && TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out var span)
                ? span.TotalNanoseconds
            : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number
            : null;
        return (Parsed(left, one), Parsed(right, other)) is ({ } x, { } y) ? OrderOfReals(x, y) : null;
    }

    /// <summary>A date that names no zone is taken as it reads.</summary>
    private static DateTimeOffset? AsMoment(object? value) =>
        value is string text
        && text is [_, _, _, _, '-', ..]
        && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment)
            ? moment
            : null;

    private static int OrderOfReals(double one, double other) =>
        double.IsNaN(one) || double.IsNaN(other) ? Unordered : one.CompareTo(other);

    private static double Real(object number) => number is char letter ? letter : Convert.ToDouble(number, null);

    private static decimal Exact(object number) => number is char letter ? letter : Convert.ToDecimal(number, null);
}
