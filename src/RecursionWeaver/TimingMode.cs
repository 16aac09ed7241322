namespace RecursionWeaver;

/// <summary>Whether recorded calls are timed.</summary>
public enum TimingMode
{
    /// <summary>The clock is not read, which makes recording several times cheaper.</summary>
    Off,

    /// <summary>The clock is read at entry and at exit.</summary>
    On,
}
