using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>Why it cannot be said that a recursion is endless.</summary>
internal abstract record Doubt
{
    public sealed record NoValues : Doubt;

    public sealed record Changing(Change Change, bool IsAlone) : Doubt;

    public sealed record Outside(Term Source) : Doubt;

    public sealed record Unseen(Term Target) : Doubt;

    public sealed record OtherThread(WayOut Way) : Doubt;
}
