using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>As in <c>Retry(attempt++)</c>, a parameter is changed, but passed as it was.</summary>
internal sealed record OldValuePassed(Leg Leg, Effect Change) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    public static Cause? In(Runaway runaway) =>
        runaway
            .Legs.SelectMany(leg => leg.Effects.Select(effect => (Leg: leg, Effect: effect)))
            .Where(write =>
                write.Effect
                    is
                {
                    Target.Kind: TermKind.Parameter,
                    Value: { Op: Op.Add or Op.Subtract, Parts: [_, { Number: 1 }] }
                }
            )
            .Where(write => write.Leg.Operands.Any(write.Effect.Target.IsSame) && write.Effect.Line == write.Leg.Line)
            .Select(write => new OldValuePassed(write.Leg, write.Effect))
            .FirstOrDefault();
}
