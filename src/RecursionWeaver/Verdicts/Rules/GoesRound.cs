using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A variable takes the same values again and again.</summary>
internal sealed record GoesRound(Circuit Circuit, Leg Leg) : Cause(RunawayKinds.NoProgress, Place.Of(Leg))
{
    /// <summary>A set that a way out looks into, and that grows all the same, so it is there already and does not work.</summary>
    public Reading? IdleSet { get; init; }

    public static Cause? In(Runaway runaway) =>
        runaway.Circuit is { } circuit
            ? new GoesRound(circuit, Mover(circuit) ?? runaway.Blamed!)
            {
                Calls = [circuit.Calls.Last(), circuit.Calls[0]],
                IdleSet = runaway
                    .Repetition.Difference!.Changes.Find(one =>
                        one is { IsGrowth: true, After.Kind: ReadingKind.Set } && one.Use.HasFlag(Use.Tested)
                    )
                    ?.After,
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
