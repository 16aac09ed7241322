namespace RecursionWeaver.Weaving.Facts;

/// <summary>What a call may do besides giving a result.</summary>
[Flags]
internal enum Behaviour
{
    /// <summary>It gives the same answer to the same state, and leaves that as it was.</summary>
    Pure = 0,
    Changes = 1,

    /// <summary>It may throw on purpose, end the process or wait for ever. Any of these ends a recursion.</summary>
    Throws = 2,

    /// <summary>It has a <c>throw</c> that the weaver has seen.</summary>
    HasThrow = 4,

    /// <summary>It may run an override or an iterator. Those seldom change anything, but a proof cannot count on that.</summary>
    CallsBack = 8,

    /// <summary>Its result may depend on anything that its operands hold.</summary>
    ReadsContents = 16,

    /// <summary>Its result may depend on anything at all.</summary>
    ReadsOutside = 32,

    /// <summary>It changes the collection, the builder or the reader that it is called on.</summary>
    ChangesReceiver = 64,

    /// <summary>It has a cast or checked arithmetic, for whose exception it may be called.</summary>
    Validates = 128,
    Unknown = Changes | Throws | ReadsContents | ReadsOutside,
}
