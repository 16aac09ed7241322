namespace RecursionWeaver.Counting;

/// <summary>A limit that a method has reached. Refusals that repeat within one outermost call share one.</summary>
internal abstract class Breach(LimitKind kind, WovenMethod refused)
{
    public LimitKind Kind => kind;

    public WovenMethod Refused => refused;

    public abstract Exception Exception { get; }
}
