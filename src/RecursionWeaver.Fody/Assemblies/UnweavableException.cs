namespace RecursionWeaver.Weaving.Assemblies;

internal enum Unweavable
{
    Unsupported,
    AlreadyWoven,
    Native,

    /// <summary>A satellite, a reference assembly or the like, of which a folder has many.</summary>
    NothingToWeave,
}

/// <param name="reason">What follows the file's name in a sentence.</param>
/// <param name="kind">Which sort of reason it is.</param>
internal sealed class UnweavableException(string reason, Unweavable kind = Unweavable.Unsupported) : Exception(reason)
{
    public Unweavable Kind => kind;
}
