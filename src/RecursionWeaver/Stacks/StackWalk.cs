using System.Diagnostics;

namespace RecursionWeaver.Stacks;

/// <summary>The frames of this thread, innermost first.</summary>
/// <param name="Frames">The frames that were read.</param>
/// <param name="Share">How many times larger the whole stack is than that.</param>
internal sealed record StackWalk(StackFrame?[] Frames, double Share)
{
#if NET
    public static StackWalk Here() => new(new StackTrace(fNeedFileInfo: false).GetFrames(), 1);
#else
    private const int MostOnMono = 2000;

    private static readonly bool IsMono = Type.GetType("Mono.Runtime") is not null;

    /// <summary>Mono walks the stack anew for each frame, so to read a full one would take an hour.</summary>
    public static StackWalk Here()
    {
        if (!IsMono || !Exists(MostOnMono))
        {
            return new(new StackTrace(fNeedFileInfo: false).GetFrames() ?? [], 1);
        }

        var count = 0;
        for (var step = 1 << 24; step > 0; step /= 2)
        {
            count += Exists(count + step) ? step : 0;
        }

        var frames = Enumerable.Range(0, MostOnMono).Select(level => new StackFrame(level, false));
        return new([.. frames], count / (double)MostOnMono);
    }

    private static bool Exists(int level) => new StackFrame(level, false).GetMethod() is not null;
#endif
}
