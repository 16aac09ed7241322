using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>How the two sides of a comparison move, seen from the outcome that would stop the recursion.</summary>
internal enum Heading
{
    Unknown,
    Fixed,
    Nearing,
    Away,

    /// <summary>They must be equal, and their steps take them past each other.</summary>
    Past,

    /// <summary>An unsigned number has wrapped around where it should have fallen below zero.</summary>
    Wrapped,

    /// <summary>Both move, and keep their distance.</summary>
    Abreast,
}

/// <summary>A test on the way to a recursive call, and how its operands move from round to round.</summary>
internal sealed class WayOut
{
    private WayOut(Leg leg, Condition condition, Term test, Runaway runaway)
    {
        (Leg, Condition, Test) = (leg, condition, test);
        if (!Test.IsComparison)
        {
            return;
        }

        var sides = Array.ConvertAll(Test.Parts, side => Trend.Of(runaway, leg.Method, call => call.Number(side)));
        var moving =
            Test.Parts[0].Number is not null || (sides[0]?.IsFixed == true && sides[1]?.IsFixed == false) ? 1 : 0;
        (Subject, Bound, Values) = (Test.Parts[moving], Test.Parts[1 - moving], sides[moving]);
        HasFixedBound = sides[1 - moving]?.IsFixed != false;
        Gap = Trend.Of(runaway, leg.Method, call => call.Number(Test.Parts[0]) - call.Number(Test.Parts[1]));
        Heading = Gap is not null && Values is not null ? HeadingOf(Test.Op, Gap, Values) : Heading.Unknown;

        // A bound that the cycle can raise, as that of a buffer which doubles, stands still only for the time being.
        var limiting = Bound.Meaning is { Kind: TermKind.Length, Parts: [var items] } ? items : Bound;
        if (Heading == Heading.Nearing && HasFixedBound && runaway.Changes(limiting, orItsElements: false))
        {
            Heading = Heading.Unknown;
        }
    }

    public Leg Leg { get; }

    public Condition Condition { get; }

    /// <summary>What is true where the recursion goes on, with small helpers spelled out.</summary>
    public Term Test { get; }

    /// <summary>The side of the comparison that moves, or else the one that is no constant.</summary>
    public Term Subject { get; } = Term.Unknown;

    public Term Bound { get; } = Term.Unknown;

    public bool HasFixedBound { get; }

    public Trend? Values { get; }

    /// <summary>The left side less the right.</summary>
    public Trend? Gap { get; }

    public Heading Heading { get; }

    /// <summary>
    /// Whether it counts up to a fixed number and then throws, or to the number that stands for no limit. That would
    /// stop a cycle too, so it shows no depth.
    /// </summary>
    public bool IsLimit =>
        (Condition.Otherwise == Otherwise.Throws && Bound.Meaning.Kind != TermKind.Length)
        || (Values?.Direction > 0 && Math.Abs(Values.Last + Math.Abs(Gap?.Last ?? 0) - int.MaxValue) <= 1);

    /// <summary>Whether it is known how it comes out from here on, although its operands do not repeat.</summary>
    public bool IsSettled =>
        Heading is Heading.Away or Heading.Past or Heading.Wrapped or Heading.Abreast
        || (Heading == Heading.Nearing && IsLimit);

    public static IEnumerable<WayOut> AllOf(Leg leg, Runaway runaway) =>
        from condition in leg.Sites.SelectMany(site => site.Conditions).SelectMany(Apart)
        from test in AllTrueIn(condition.Test)
        select new WayOut(leg, condition, test, runaway);

    /// <summary>Whether it falls from the very top of a <c>uint</c>, where only a step below zero puts it.</summary>
    public static bool HasWrapped(Trend values) =>
        values is { Direction: < 0, Last: > uint.MaxValue - 100_000_000.0 and <= uint.MaxValue };

    /// <summary>The tests by which one helper may throw are stored together.</summary>
    private static IEnumerable<Condition> Apart(Condition all) =>
        all is { Otherwise: Otherwise.Throws, Test: { Kind: TermKind.Call, Parts: [], IsSpelledOut: true } }
            ? all.Test.Sources.SelectMany(test => Apart(all with { Test = test }))
            : [all];

    /// <summary>Where a helper tests several things, and any of them can stop the recursion, each is a way out.</summary>
    private static IEnumerable<Term> AllTrueIn(Term test) =>
        test.Meaning switch
        {
            { Op: Op.And } both => both.Parts.SelectMany(AllTrueIn),
            { Op: Op.Not, Parts: [{ Meaning: { Op: Op.Or } either }] } => either.Parts.SelectMany(one =>
                AllTrueIn(one.Negated())
            ),
            { Op: Op.Not, Parts: [var denied] } => [denied.Meaning.Negated()],
            var other => [other],
        };

    private static Heading HeadingOf(Op op, Trend gap, Trend values)
    {
        if (gap.IsFixed)
        {
            return values.IsFixed ? Heading.Fixed
                : values.Direction != 0 ? Heading.Abreast
                : Heading.Unknown;
        }

        var side = op switch
        {
            Op.Greater or Op.GreaterOrEqual => 1,
            Op.Less or Op.LessOrEqual => -1,
            _ => 0,
        };
        if (gap.Direction == 0 || op == Op.Equal || gap.Last * side < 0 || double.IsInfinity(gap.Last))
        {
            return Heading.Unknown;
        }

        // For an unsigned number, to be above zero is only to differ from it.
        side = op == Op.Greater && gap.Last == values.Last && HasWrapped(values) ? 0 : side;
        return (side != 0 ? side : Math.Sign(gap.Last)) == gap.Direction ? Heading.Away
            : op == Op.GreaterOrEqual
            && gap.Last == values.Last
            && values.First < values.Last
            && values.Last > int.MaxValue
                ? Heading.Wrapped
            : Math.Abs(gap.Last / gap.Pace) > int.MaxValue ? Heading.Unknown
            : side != 0 ? Heading.Nearing
            : gap.Stride is { } stride && stride % 1 == 0 && gap.Last % stride != 0 ? Heading.Past
            : gap.Points.TrueForAll(point => point.Value % 1 == 0) && !HasWrapped(values) ? Heading.Nearing
            : Heading.Unknown;
    }
}
