namespace RecursionWeaver.Analysis.Calls;

/// <summary>The calls below one call that were counted and got no events.</summary>
/// <param name="Calls">Their number, at all depths.</param>
/// <param name="Ticks">The time of those that are directly below.</param>
internal readonly record struct Skipped(long Calls, long Ticks);
