namespace RecursionWeaver.Metadata;

/// <summary>The mistake behind a flaw. Woven assemblies and traces store these numbers.</summary>
internal enum Slip : byte
{
    /// <summary>From a weaver that stored its own message and advice.</summary>
    Worded,
    NoBaseCase,
    SameOnEveryPath,
    NothingConsumed,
    PropertyForField,
    PropertyForBase,
    PropertyItself,
    OperatorTestsNull,
    OperatorItself,
    ConstructorItself,
    OverrideItself,
    OverloadItself,
    Round,
    RoundOfConstructors,
    RoundOfSetters,
    RoundThroughBase,
    OldValuePassed,
    ContainerPassed,
    AccessorUnchanged,
    AllUnchanged,
    TestedUnchanged,
    QueryReadsItself,
    ResultDropped,
    ResultNotStored,
    OnlyEffectDropped,
    FieldAsLocal,
    NeverReset,
    NotUndone,
    PartialKey,
    WrapsAround,
}

/// <summary>A bug that the IL shows or suggests.</summary>
/// <param name="Kind">The kind of finding.</param>
/// <param name="Slip">The mistake.</param>
/// <param name="Line">The line to edit, or 0.</param>
/// <param name="Names">The members and expressions that it concerns, in the order in which its wording takes them.</param>
internal sealed record Flaw(string Kind, Slip Slip, int Line, params string[] Names)
{
    /// <summary>The names of the parameters that a run has to be examined for.</summary>
    public string[] Subjects { get; init; } = [];
}

/// <summary>The kinds of finding that a runaway can have.</summary>
internal static class RunawayKinds
{
    public const string NoProgress = "no-progress";
    public const string WrongDirection = "wrong-direction";
    public const string MissedBaseCase = "missed-base-case";
    public const string TooDeep = "too-deep";
    public const string Undecided = "runaway";
}
