using RecursionWeaver.Cli.Replaying;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>A call that carries the recursion on.</summary>
/// <param name="Call">The call.</param>
/// <param name="Weight">Its weight.</param>
/// <param name="Link">The argument that it has read from the data or computed, if there is one.</param>
internal sealed record NextCall(Node Call, int Weight, Node? Link) : Clue(Call.Operation, Weight)
{
    public static IEnumerable<Clue> In(WatchedRound round) => round.Rounds.Shown.Select(call => Of(call, round));

    public static NextCall Of(WatchedCall call, WatchedRound round)
    {
        var (onward, shown) = (call.Onward!, round.Rounds.Shown);
        var link = onward
            .Inputs.Reverse()
            .FirstOrDefault(one =>
                one.Seen is not null
                && Rounds.OnPath(one.Origin.Call) == call
                && one.Origin.Inputs.Length > 0
                && round.IsFollowed(one)
            );

        // The objects that make up a program refer to each other too, and those are the same in every round.
        var isData =
            link is not null
            && (
                link != onward.Inputs[0]
                || onward.Operation.Callee?.HasThis != true
                || round.Rounds.Of(link).Course != Course.Same
            );
        var isClosing = onward.Callees?.Exists(next => next.Routine.Name == shown[0].Routine.Name) == true;
        var onlyForwards =
            call.Routine.Code.Count(one => one is { Callee: not null, IsPlumbing: false, IsAccessor: false }) <= 1
            && onward.Control is null;
        return new(
            onward,
            (
                isData ? 58
                : isClosing ? 50
                : call == shown[0] ? 47
                : 42
            ) - (onlyForwards && !isData ? 8 : 0),
            isData ? link : null
        );
    }
}
