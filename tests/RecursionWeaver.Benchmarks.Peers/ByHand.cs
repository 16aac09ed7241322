using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace RecursionWeaver.Benchmarks.Peers;

/// <summary>What people write themselves. No method is inlined, so each call is a real one.</summary>
public static class ByHand
{
    internal const int MaxDepth = 1000;

    private static readonly ActivitySource Source = new("Fib");

    [ThreadStatic]
    private static int depth;

    [ThreadStatic]
    private static long ticks;

    public static long Ticks => ticks;

    static ByHand() =>
        ActivitySource.AddActivityListener(
            new ActivityListener
            {
                ShouldListenTo = source => source == Source,
                Sample = (ref _) => ActivitySamplingResult.AllData,
            }
        );

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Plain(int n) => n < 2 ? n : Plain(n - 1) + Plain(n - 2);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int EnsuringStack(int n)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return n < 2 ? n : EnsuringStack(n - 1) + EnsuringStack(n - 2);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Counting(int n)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        depth = depth <= MaxDepth ? depth + 1 : throw new InsufficientExecutionStackException();
        try
        {
            return n < 2 ? n : Counting(n - 1) + Counting(n - 2);
        }
        finally
        {
            depth--;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int ReadingClock(int n)
    {
        var start = Stopwatch.GetTimestamp();
        var result = n < 2 ? n : ReadingClock(n - 1) + ReadingClock(n - 2);
        ticks += Stopwatch.GetTimestamp() - start;
        return result;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int WithActivity(int n)
    {
        using var activity = Source.StartActivity();
        return n < 2 ? n : WithActivity(n - 1) + WithActivity(n - 2);
    }

    public static async Task<int> PlainAsync(int n) => n < 2 ? n : await PlainAsync(n - 1) + await PlainAsync(n - 2);

    public static IEnumerable<int> Leaves(int n)
    {
        if (n < 2)
        {
            yield return n;
        }

        for (var less = 1; n >= 2 && less <= 2; less++)
        {
            foreach (var leaf in Leaves(n - less))
            {
                yield return leaf;
            }
        }
    }

    internal static void Enter()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (depth > MaxDepth)
        {
            throw new InsufficientExecutionStackException();
        }

        depth++;
    }

    internal static void Exit() => depth--;
}
