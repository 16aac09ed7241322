using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>
/// An analysis that can do without the events of some calls, which are then only counted. To make a node for each takes
/// several times as long.
/// </summary>
internal interface ISkipping
{
    /// <summary>If there is one, it is shown each skipped call as that ends. A call that it takes gets its events after all.</summary>
    CallTest? Sieve => null;

    /// <summary>Whether calls below this one may be skipped now. Null stands for the outermost calls.</summary>
    bool MaySkipBelow(CallNode? call);

    /// <summary>Whether a call, or one above it, is of a method with this one's name. Only total times depend on it.</summary>
    bool IsActiveAt(CallNode? call, TracedMethod method) => true;

    /// <summary>Is told how many calls were skipped at a depth.</summary>
    void CountAt(int depth, long calls) { }
}
