using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A way out compares a number that has become NaN or infinite.</summary>
internal sealed record NotFinite(WayOut Way, Term Subject, double Value)
    : Cause(RunawayKinds.MissedBaseCase, Place.Of(Way), Place.Of(Way.Leg))
{
    public static Cause? In(Runaway runaway) =>
        (
            from way in runaway.WaysOut
            where way.Test.IsComparison
            from index in Enumerable
                .Reverse(runaway.CallsOf(way.Leg.Method))
                .Where(at => runaway.Path[at].HasValues)
                .Take(1)
            from term in way.Test.All()
            where term.Path is not null
            let value = runaway.Path[index].Number(term) ?? 0
            where double.IsNaN(value) || (double.IsInfinity(value) && term != way.Bound)
            orderby way.Condition.Otherwise, way.Condition.Line
            select new NotFinite(way, term, value)
        ).FirstOrDefault();
}
