using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using RecursionWeaver.Metadata;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Recording;

/// <summary>Finds the line of the innermost call at which an exception leaves it, without reading symbols from the disk.</summary>
internal static class ThrowLine
{
    /// <summary>To read an exception's frames is slow, so only a method's first ones get a line.</summary>
    public const int MostForMethod = 16;

    private const int DeepestRead = 20_000;

    /// <returns>0 where it is not known.</returns>
    public static int Of(object? thrown, ThreadRecorder recorder)
    {
        if (
            thrown is not Exception exception
            || recorder.Calls.Innermost.Method is not { Lines: { Starts.Length: > 0 } lines } method
            || recorder.Calls.Count > DeepestRead
            || !ThreadStack.Current.IsRoomy
        )
        {
            return 0;
        }

        method.LinesSought++;
        using var busy = new ThreadRecorder.Busy(recorder);
        try
        {
            var frames = (new StackTrace(exception, fNeedFileInfo: false).GetFrames() ?? []).Select(WalkedFrame.Of);
            return frames.FirstOrDefault(frame => IsOf(frame, lines)) is { Method: not null } own
                ? lines.StatementAt(own.Offset)
                : 0;
        }
        catch (Exception failure)
            when (failure is IOException or TypeLoadException or InvalidOperationException or NotSupportedException)
        {
            // A method's signature may name an assembly that the program does not have.
            return 0;
        }
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "A body that has changed gives no line.")]
    private static bool IsOf(WalkedFrame frame, CallLines lines) =>
        frame.Method is { DeclaringType: not null } method
        && CallLines.Identify(method) == lines.Identity
        && method.GetMethodBody()?.GetILAsByteArray()?.Length == lines.CodeSize;
}
