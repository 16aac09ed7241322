using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A text or a type that has a say is larger in each round, and all else repeats.</summary>
internal sealed record Grows(Change Change, Leg Leg, WayOut? Way)
    : Cause(RunawayKinds.WrongDirection, Way is null ? [Place.Of(Leg)] : [Place.Of(Way), Place.Of(Leg)])
{
    public static Cause? In(Runaway runaway) =>
        runaway.Circuit is null
        && runaway.Repetition.Difference!.Changes.Find(change =>
            change.After.Kind is ReadingKind.Text or ReadingKind.Type
        )
            is { } growth
            ? new Grows(
                growth,
                runaway.Blamed!,
                runaway.WaysOut.Find(way => way.Test.AllInputs().Any(term => term.Op is Op.Put or Op.Find))
            )
            : null;
}
