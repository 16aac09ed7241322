namespace RecursionWeaver.Analysis.Reading;

/// <summary>Has no need of the calls below a depth.</summary>
internal sealed class DepthLimit(int depth) : ISkipping
{
    public bool MaySkipBelow(CallNode? call) => call?.Depth >= depth;
}
