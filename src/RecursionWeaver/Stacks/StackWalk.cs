using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace RecursionWeaver.Stacks;

/// <summary>A frame's method or, where there is no reflection for it, its text.</summary>
internal readonly record struct WalkedFrame(MethodBase? Method, string Text = "")
{
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "A frame with no method is named by its text.")]
    public static WalkedFrame Of(StackFrame? frame) =>
        frame?.GetMethod() is { } method ? new(method) : new(null, frame?.ToString() ?? "");
}

/// <summary>The frames of this thread, innermost first.</summary>
/// <param name="Frames">The frames that were read.</param>
internal sealed record StackWalk(IEnumerable<WalkedFrame> Frames)
{
    /// <summary>Below this many bytes of stack, no walk takes long.</summary>
    private const int DeepBytes = 512 * 1024;

    public static bool IsDeep => ThreadStack.Current.Used > DeepBytes;

    /// <summary>How many times larger the whole stack is than what was read of it.</summary>
    public double Share { get; init; } = 1;

    /// <summary>One turn of a cycle, and how many more such turns there are than <see cref="Frames"/> has.</summary>
    public (WalkedFrame[] Turn, int Times) LeftOut { get; init; } = ([], 0);

#if NET
    public static StackWalk Here() => (IsDeep ? DeepWalk.Here() : null) ?? Whole();
#else
    private const int MostOnMono = 2000;

    private static readonly bool IsMono = Type.GetType("Mono.Runtime") is not null;

    /// <summary>Mono walks the stack anew for each frame, so to read a full one would take an hour.</summary>
    public static StackWalk Here()
    {
        if (!IsMono || !Exists(MostOnMono))
        {
            return Whole();
        }

        var count = 0;
        for (var step = 1 << 24; step > 0; step /= 2)
        {
            count += Exists(count + step) ? step : 0;
        }

        var frames = Enumerable.Range(0, MostOnMono).Select(level => new StackFrame(level, false)).ToList();
        return new(frames.Select(WalkedFrame.Of)) { Share = count / (double)MostOnMono };
    }

    private static bool Exists(int level) => new StackFrame(level, false).GetMethod() is not null;
#endif

    private static StackWalk Whole() =>
        new((new StackTrace(fNeedFileInfo: false).GetFrames() ?? []).Select(WalkedFrame.Of));
}
