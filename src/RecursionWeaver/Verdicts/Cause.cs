using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>What a finding rests on.</summary>
internal enum Support
{
    /// <summary>The IL shows it, for any input.</summary>
    Proved,

    /// <summary>The run showed it.</summary>
    Observed,
    Suspected,
}

/// <summary>A line that may have to be edited, and what stands there: a call, a test or a write.</summary>
internal sealed record Place(MethodDescription Method, int Line, object? Subject)
{
    public static Place Of(MethodDescription method) => new(method, method.Line, null);

    public static Place Of(Leg leg) => new(leg.Method, leg.Line, leg);

    public static Place Of(WayOut way) =>
        new(way.Leg.Method, way.Condition.Line > 0 ? way.Condition.Line : way.Leg.Line, way);
}

/// <summary>What one rule has found out about a runaway. <see cref="Wording"/> puts it into English.</summary>
/// <param name="Kind">One of <see cref="RunawayKinds"/>.</param>
/// <param name="Places">The likeliest to edit first.</param>
internal abstract record Cause(string Kind, params Place[] Places)
{
    public Support Support { get; init; } = Support.Observed;

    /// <summary>The indexes on the path of the calls that show it.</summary>
    public IReadOnlyList<int> Calls { get; init; } = [];

    public bool IsEndless => Kind is not (RunawayKinds.TooDeep or RunawayKinds.Undecided);
}
