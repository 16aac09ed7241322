using RecursionWeaver.Auditing.Values;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>Why a recursion is bounded, or why something that looks like a limit does not bound it.</summary>
internal abstract record Reason(SourceLine At)
{
    public sealed record Checked(Room Room) : Reason(Room.At);

    public sealed record Counted(Value Counter, bool Rises, Limit Limit) : Reason(Limit.At);

    /// <summary>The numbers that it tests were computed from many starts, and each chain ended.</summary>
    public sealed record Shrinks(List<Value> Inputs, int Rounds, SourceLine At) : Reason(At);

    public sealed record Levels(Value Level, Limit Limit) : Reason(Limit.At);

    public sealed record Avoided(Value Counter, SourceLine At) : Reason(At);

    public sealed record GoesOn(Value Counter, SourceLine At) : Reason(At);

    public sealed record StandsStill(Value Counter, SourceLine At) : Reason(At);

    public sealed record NotCarried(Value Counter, SourceLine Call, SourceLine At) : Reason(At);

    public sealed record TooHigh(Value Counter, Limit Limit) : Reason(Limit.At);

    /// <summary>A handler throws again at each level, while the frames below it are still on the stack.</summary>
    public sealed record Rethrown(SourceLine Limit, SourceLine At) : Reason(At);

    public sealed record CheckAvoided(SourceLine At) : Reason(At);

    public sealed record Visited(SourceLine At) : Reason(At);

    /// <summary>Each short cycle of a group has a limit, but none was found that holds where they are combined.</summary>
    public sealed record Tangled(SourceLine At) : Reason(At);
}

/// <summary>A test of a counter.</summary>
/// <param name="Rounds">How many steps the counter can take before the test stops it.</param>
/// <param name="IsDefault">Whether a caller may set another limit.</param>
/// <param name="At">The line of the test.</param>
internal sealed record Limit(double Rounds, bool IsDefault, SourceLine At)
{
    /// <summary>Whether it only decides that the stack is checked from then on.</summary>
    public bool IsCheck { get; init; }
}
