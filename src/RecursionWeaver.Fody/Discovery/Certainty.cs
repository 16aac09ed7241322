namespace RecursionWeaver.Weaving.Discovery;

/// <summary>How sure it is that a call can happen. Each level includes those before it.</summary>
internal enum Certainty
{
    /// <summary>A call whose target is fixed.</summary>
    Certain,

    /// <summary>Through a virtual method, a delegate or a callback, where the types fit closely.</summary>
    Possible,

    /// <summary>
    /// Where they fit only loosely, as with <c>ToString</c> on an <c>object</c>, or through reflection.
    /// </summary>
    Loose,

    /// <summary>
    /// Into any iterator from any <c>foreach</c>, or into any extension point of a library that is called.
    /// </summary>
    Remote,

    /// <summary>Into code that is not analysed, or from there into any callback that it may have been given.</summary>
    Outside,
}
