namespace RecursionWeaver;

/// <summary>Whether recorded calls are timed.</summary>
public enum TimingMode
{
    /// <summary>The clock is not read, which makes recording several times cheaper.</summary>
    Off,

    /// <summary>The clock is read at entry and at exit.</summary>
    On,

    /// <summary>The clock is read for every call while calls are few or slow, and now and then while they are many and fast.</summary>
    Adaptive,
}
