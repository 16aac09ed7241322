namespace RecursionWeaver.Analysis;

/// <summary>What is wrong with a call whose own calls are all right.</summary>
public enum BugKind
{
    /// <summary>A base case that is off by one: in its result, or in where it stops.</summary>
    OffByOne,

    /// <summary>A base case that throws or has fallen into another's result, or a call that should have been a base case.</summary>
    MissingCase,

    /// <summary>A wrong base case, of which no more is known.</summary>
    BaseCase,

    /// <summary>The results of the recursive calls are right, and are combined wrongly.</summary>
    WrongCombination,

    /// <summary>The call makes other recursive calls than it should.</summary>
    WrongCalls,
}
