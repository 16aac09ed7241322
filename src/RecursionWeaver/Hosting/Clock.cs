using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace RecursionWeaver.Hosting;

internal static class Clock
{
    /// <summary>A tick is about 100 ns. Finer ones measure the clock itself, and double the size of a trace.</summary>
    private static readonly int Coarsening = Math.Max(0, (int)Math.Round(Math.Log(Stopwatch.Frequency / 1e7, 2)));

    private static readonly long Origin = Stopwatch.GetTimestamp();
    private static long order;

    public static DateTime StartedUtc { get; } = DateTime.UtcNow;

    public static double NanosecondsPerTick => 1e9 * (1L << Coarsening) / Stopwatch.Frequency;

    public static long Ticks(double nanoseconds) => (long)(nanoseconds / NanosecondsPerTick);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Now() => (Stopwatch.GetTimestamp() - Origin) >> Coarsening;

    /// <summary>A number that orders events across threads.</summary>
    public static long NextOrder() => Interlocked.Increment(ref order);
}
