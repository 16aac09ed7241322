using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A variable takes the same values again and again.</summary>
internal sealed record GoesRound(Circuit Circuit, Leg Leg) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    public static Cause? In(Runaway runaway) =>
        runaway.Circuit is { } circuit
            ? new GoesRound(circuit, Mover(circuit) ?? runaway.Blamed!)
            {
                Calls = [circuit.Calls.Last(), circuit.Calls[0]],
            }
            : null;

    /// <summary>The leg that takes the next value out of the data, and does not just dispatch on it.</summary>
    private static Leg? Mover(Circuit circuit) =>
        circuit
            .Provenance.Hops.Where(_ => circuit.IsInData)
            .OrderByDescending(hop => hop.Term.Meaning.Kind == TermKind.Item)
            .Select(hop => hop.Leg)
            .FirstOrDefault(leg => leg.Method.File is not null);
}
