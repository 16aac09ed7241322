using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Values;

/// <summary>Sees values as counters: an input, plus a number from some interval.</summary>
internal static class Sums
{
    /// <returns>No input for a value that is no such sum.</returns>
    public static (Value? Input, Interval Change) Split(Value value) =>
        value switch
        {
            Argument or Member { IsKnown: true } => (value, Interval.Of(0)),
            Operation { Op: Op.Add } sum when Split(sum.Left) is ({ } input, var change) => (
                input,
                change.Apply(Op.Add, Summand(sum.Right))
            ),
            Operation { Op: Op.Add } sum when Split(sum.Right) is ({ } input, var change) => (
                input,
                change.Apply(Op.Add, Summand(sum.Left))
            ),
            Extreme { Left: Constant } either when Split(either.Right) is ({ } input, var change) => (
                input,
                Beyond(change, either.IsLeast)
            ),
            Extreme { Right: Constant } either when Split(either.Left) is ({ } input, var change) => (
                input,
                Beyond(change, either.IsLeast)
            ),
            _ => (null, Summand(value)),
        };

    /// <summary>A value that covers two. An interval that has to grow again grows to 0 or without end, so that loops come to rest.</summary>
    public static Value Either(Value earlier, Value later)
    {
        var ((input, first), (other, second)) = (Split(earlier), Split(later));
        var both = first.Or(second);
        if (input != other || both == Interval.All)
        {
            return Value.Unknown;
        }

        if (first.Least != first.Most)
        {
            both = new(
                both.Least == first.Least ? both.Least
                    : both.Least >= 0 ? 0
                    : Interval.All.Least,
                both.Most == first.Most ? both.Most
                    : both.Most <= 0 ? 0
                    : Interval.All.Most
            );
        }

        return input is null ? new Some(both) : new Operation(Op.Add, input, new Some(both));
    }

    private static Interval Beyond(Interval change, bool downward) =>
        change.Admitted(downward ? Op.LessOrEqual : Op.GreaterOrEqual);

    private static Interval Summand(Value added) =>
        added switch
        {
            Constant constant => Interval.Of(constant.Number),
            Some some => some.Range,
            Operation { Op: Op.Add } sum => Summand(sum.Left).Apply(Op.Add, Summand(sum.Right)),
            _ => (added as Member)?.Slot == Slot.Count ? Interval.Lengths : Interval.All,
        };
}
