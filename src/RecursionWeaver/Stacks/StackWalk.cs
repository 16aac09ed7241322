using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace RecursionWeaver.Stacks;

/// <summary>A frame's method and its place in the IL or, where there is no reflection for it, its text.</summary>
internal readonly record struct WalkedFrame(MethodBase? Method, int Offset, string Text = "")
{
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "A frame with no method is named by its text.")]
    public static WalkedFrame Of(StackFrame? frame) =>
        frame?.GetMethod() is { } method
            ? new(method, frame.GetILOffset())
            : new(null, StackFrame.OFFSET_UNKNOWN, frame?.ToString() ?? "");
}

/// <summary>The frames of this thread, innermost first.</summary>
/// <param name="Frames">The frames that were read.</param>
internal sealed record StackWalk(IEnumerable<WalkedFrame> Frames)
{
    private const int MostOnMono = 2000;

    /// <summary>Mono is also the runtime of .NET on phones and in browsers.</summary>
    private static readonly bool IsMono = Type.GetType("Mono.RuntimeStructs") is not null;

    /// <summary>How many times larger the whole stack is than what was read of it.</summary>
    public double Share { get; init; } = 1;

    /// <summary>Mono walks the stack anew for each frame, so to read a full one would take an hour.</summary>
    public static StackWalk Here()
    {
        // A no-GC region would make the walk faster, but belongs to the whole process.
        if (!IsMono || !Exists(MostOnMono))
        {
            return new((new StackTrace(fNeedFileInfo: false).GetFrames() ?? []).Select(WalkedFrame.Of));
        }

        var count = 0;
        for (var step = 1 << 24; step > 0; step /= 2)
        {
            count += Exists(count + step) ? step : 0;
        }

        var frames = Enumerable.Range(0, MostOnMono).Select(level => new StackFrame(level, false)).ToList();
        return new(frames.Select(WalkedFrame.Of)) { Share = count / (double)MostOnMono };
    }

    private static bool Exists(int level) => WalkedFrame.Of(new StackFrame(level, false)).Method is not null;
}
