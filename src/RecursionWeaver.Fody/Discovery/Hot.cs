using System.Runtime.CompilerServices;

namespace RecursionWeaver.Weaving.Discovery;

internal static class Hot
{
    /// <summary>
    /// AggressiveOptimization, which netstandard2.0 has no name for. It marks code that runs for every instruction or
    /// edge: its stage of the work is over before the JIT's tiers would have optimized it.
    /// </summary>
    public const MethodImplOptions FromStart = (MethodImplOptions)512;
}
