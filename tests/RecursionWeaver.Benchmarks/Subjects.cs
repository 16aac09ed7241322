using System.Runtime.CompilerServices;

namespace RecursionWeaver.Benchmarks;

/// <summary>The woven methods. Each is the same code as its peer.</summary>
internal static class Subjects
{
    [Recursive(Mode = WeaveMode.Guard)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Guarded(int n) => n < 2 ? n : Guarded(n - 1) + Guarded(n - 2);

    [Recursive(Mode = WeaveMode.Guard, OnOverflow = OverflowMode.Continue)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Continuing(int n) => n < 2 ? n : Continuing(n - 1) + Continuing(n - 2);

    [Recursive(Mode = WeaveMode.Guard, MaxDepth = 1000)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Counted(int n) => n < 2 ? n : Counted(n - 1) + Counted(n - 2);

    [Recursive(Mode = WeaveMode.Trace, Timing = TimingMode.Off)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Untimed(int n) => n < 2 ? n : Untimed(n - 1) + Untimed(n - 2);

    [Recursive(Mode = WeaveMode.Trace)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Adaptive(int n) => n < 2 ? n : Adaptive(n - 1) + Adaptive(n - 2);

    [Recursive(Mode = WeaveMode.Trace, Capture = CaptureMode.Snapshot)]
    public static Tuple<int> WithContext(List<Tuple<int, Tuple<int, int>>> rules, int n) =>
        new(n == 0 ? 1 : WithContext(rules, n - 1).Item1 + WithContext(rules, n - 1).Item1);

    [Recursive(Mode = WeaveMode.Trace, Timing = TimingMode.On)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Timed(int n) => n < 2 ? n : Timed(n - 1) + Timed(n - 2);

    [Recursive(Mode = WeaveMode.Trace)]
    public static int Chain(int n) => n == 0 ? 0 : 1 + Chain(n - 1);

    [Recursive(Mode = WeaveMode.Guard)]
    public static async Task<int> GuardedAsync(int n) =>
        n < 2 ? n : await GuardedAsync(n - 1) + await GuardedAsync(n - 2);

    [Recursive(Mode = WeaveMode.Trace)]
    public static async Task<int> TracedAsync(int n) => n < 2 ? n : await TracedAsync(n - 1) + await TracedAsync(n - 2);

    [Recursive(Mode = WeaveMode.Guard)]
    public static IEnumerable<int> GuardedLeaves(int n)
    {
        if (n < 2)
        {
            yield return n;
        }

        for (var less = 1; n >= 2 && less <= 2; less++)
        {
            foreach (var leaf in GuardedLeaves(n - less))
            {
                yield return leaf;
            }
        }
    }

    [Recursive(Mode = WeaveMode.Trace)]
    public static IEnumerable<int> TracedLeaves(int n)
    {
        if (n < 2)
        {
            yield return n;
        }

        for (var less = 1; n >= 2 && less <= 2; less++)
        {
            foreach (var leaf in TracedLeaves(n - less))
            {
                yield return leaf;
            }
        }
    }

    [Recursive(Mode = WeaveMode.Trace, Capture = CaptureMode.Values)]
    public static int WithValues(object data, int n) => n == 0 ? 0 : 1 + WithValues(data, n - 1);

    [Recursive(Mode = WeaveMode.Trace, Capture = CaptureMode.Snapshot)]
    public static int WithSnapshots(object data, int n) => n == 0 ? 0 : 1 + WithSnapshots(data, n - 1);

    /// <summary>Each gives the address of its innermost frame.</summary>
    [Recursive(Mode = WeaveMode.Off)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static long PlainFrames(int n) => n == 0 ? Scenarios.StackAddress() : PlainFrames(n - 1) + 1;

    [Recursive(Mode = WeaveMode.Guard)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static long GuardedFrames(int n) => n == 0 ? Scenarios.StackAddress() : GuardedFrames(n - 1) + 1;

    [Recursive(Mode = WeaveMode.Guard, MaxDepth = 5000)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static long CountedFrames(int n) => n == 0 ? Scenarios.StackAddress() : CountedFrames(n - 1) + 1;

    [Recursive(Mode = WeaveMode.Trace)]
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static long TracedFrames(int n) => n == 0 ? Scenarios.StackAddress() : TracedFrames(n - 1) + 1;
}
