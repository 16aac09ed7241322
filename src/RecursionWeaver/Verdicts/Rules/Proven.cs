using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>The weaver has proved that a call of the cycle cannot end.</summary>
internal sealed record Proven(Flaw Flaw, Leg Leg) : Cause(Flaw.Kind, Place.Of(Leg))
{
    public static Cause? In(Runaway runaway) =>
        runaway
            .Legs.Where(leg => leg.Sites.Length > 0 && leg.Sites.All(site => site.Proof is not null))
            .OrderByDescending(leg => leg.Has(CallTraits.Base) || leg.Has(CallTraits.Foreign))
            .Select(leg => new Proven(leg.Sites[0].Proof!, leg) { Support = Support.Proved })
            .Select(proven => proven with { Kind = KindSeen(runaway, proven.Leg.Method) ?? proven.Kind })
            .FirstOrDefault();

    /// <summary>The IL cannot tell whether the arguments grow or stand still.</summary>
    private static string? KindSeen(Runaway runaway, MethodDescription method)
    {
        var directions = method
            .Parameters.Select(one => Trend.Of(runaway, method, call => call.State.Find(one.Name)?.Number)?.Direction)
            .ToList();
        return directions.Contains(-1) || directions.Contains(null) ? null
            : directions.Contains(1) ? RunawayKinds.WrongDirection
            : RunawayKinds.NoProgress;
    }
}
