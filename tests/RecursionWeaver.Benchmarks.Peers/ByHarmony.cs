using System.Runtime.CompilerServices;
using HarmonyLib;

namespace RecursionWeaver.Benchmarks.Peers;

/// <summary>The hand-written counter, applied as a Harmony patch.</summary>
public static class ByHarmony
{
    private static readonly Lazy<object> Patched = new(() =>
        new Harmony("benchmarks").Patch(
            typeof(ByHarmony).GetMethod(nameof(Fib)),
            prefix: new HarmonyMethod(ByHand.Enter),
            finalizer: new HarmonyMethod(ByHand.Exit)
        )
    );

    public static void Patch() => _ = Patched.Value;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
}
