using Mono.Cecil;

namespace RecursionWeaver.Weaving.Planning;

internal enum PredicateKind
{
    Requires,
    Decreases,
    BreakWhen,
    Ensures,
}

/// <summary>An invariant or breakpoint condition. Its types are written as in the woven method's signature.</summary>
/// <param name="Kind">The setting that named it.</param>
/// <param name="Name">The name as the user gave it.</param>
/// <param name="Predicate">The method to call, or null where a parameter is itself the measure.</param>
/// <param name="Arguments">What to pass, the receiver first.</param>
internal sealed record PredicatePlan(
    PredicateKind Kind,
    string Name,
    MethodReference? Predicate,
    IReadOnlyList<PredicateArgument> Arguments
);

/// <param name="Source">The index of a parameter of the woven method, or one of the constants here.</param>
/// <param name="Wanted">The type that the predicate takes.</param>
internal sealed record PredicateArgument(int Source, TypeReference Wanted)
{
    public const int Receiver = -1;
    public const int Result = -2;
    public const int Depth = -3;
}
