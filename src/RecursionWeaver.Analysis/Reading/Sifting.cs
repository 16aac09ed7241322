using RecursionWeaver.Analysis.Calls;

namespace RecursionWeaver.Analysis.Reading;

/// <summary>Has need only of the calls that pass a test, and of their ancestors.</summary>
internal sealed class Sifting(CallTest test) : ISkipping
{
    public CallTest Sieve => test;

    public bool MaySkipBelow(CallNode? call) => true;
}
