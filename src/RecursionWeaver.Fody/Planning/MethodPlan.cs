using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>Everything that is woven into one method. Rewriting reads nothing else.</summary>
internal sealed record MethodPlan
{
    public required SourceMethod Source { get; init; }

    public required MethodDescription Description { get; init; }

    public required MethodOptions Options { get; init; }

    /// <summary>False where every cycle through the method passes another one's check.</summary>
    public bool ChecksStack { get; init; } = true;

    /// <summary>Whether its check is the framework's, so that it needs nothing of the runtime.</summary>
    public bool IsStandalone => Description.Has(MethodTraits.Standalone);

    /// <summary>Whether its stack check moves the call to a fresh stack.</summary>
    public bool Continues => ChecksStack && MayContinue;

    public bool MayContinue => Description.Has(MethodTraits.Continues);

    /// <summary>How many bytes before the others its stack check fires.</summary>
    public int Margin { get; init; }

    /// <summary>The instructions at which it starts work on another thread, and then waits for it.</summary>
    public IReadOnlyList<Instruction> Handoffs { get; init; } = [];

    /// <summary>The indexes of its call sites' instructions, in the order of their numbers.</summary>
    public IReadOnlyList<int> CallSites { get; init; } = [];

    /// <summary>Whether its active calls are counted: for a limit, or because it may retry after a refusal.</summary>
    public bool Counts { get; init; }

    /// <summary>
    /// Whether handlers in or below it may throw again while an exception passes. Unlike a check, its filter cannot
    /// be left to another method of the cycle: a handful of throws in a row uses up the stack's reserve.
    /// </summary>
    public bool MayRethrow { get; init; }

    /// <summary>Whether it was asked for by name, cycle or not.</summary>
    public bool IsDemanded { get; init; }

    /// <summary>The parameters whose values are withheld and, if its result is, the method's short name.</summary>
    public IReadOnlyList<string> Redacted { get; init; } = [];

    public IReadOnlyList<PredicatePlan> Predicates { get; init; } = [];

    public PredicatePlan? Ensures => Predicates.FirstOrDefault(predicate => predicate.Kind == PredicateKind.Ensures);

    public int? BreakAtDepth { get; init; }

    public bool HasPredicates => Predicates.Count > 0 || BreakAtDepth is not null;

    public bool Records => Description.Has(MethodTraits.Recorded);

    /// <summary>Whether its stack check notes its arguments. A limit on depth stops it long before the stack is full.</summary>
    public bool IsWatched => !Records && Options.MaxDepth == MethodOptions.Unlimited;

    /// <summary>The structs in its signature that cannot be boxed, or cannot be found. Another module may hold the answer.</summary>
    public IReadOnlyList<(string FullName, bool IsFound)> OffHeap { get; init; } = [];

    public bool IsDormant => Description.Has(MethodTraits.Dormant);

    /// <summary>Whether the method is an async method or iterator that is followed from step to step.</summary>
    public bool IsFollowed => Source.Shape != MethodShape.Plain && (Records || Counts);

    /// <summary>Whether a value of a type in its signature may be a type argument or be boxed.</summary>
    public bool CanBeOnHeap(TypeReference type) =>
        TypeKnowledge.CanBeOnHeapByKind(type) ?? !OffHeap.Any(one => one.FullName == type.GetElementType().FullName);

    public bool IsRefStruct(TypeReference type) =>
        TypeKnowledge.CanBeOnHeapByKind(type) is null
        && OffHeap.Any(one => one.IsFound && one.FullName == type.GetElementType().FullName);

    public override string ToString()
    {
        string?[] parts =
        [
            .. Description.Settings(Options),
            .. Predicates.Select(predicate => $"{predicate.Kind}={predicate.Name}"),
            ChecksStack ? null : "by the checks of other methods on its cycles",
        ];
        return $"{Source}: {string.Join(", ", parts.OfType<string>())}";
    }
}
