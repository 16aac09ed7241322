using RecursionWeaver.Storage;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Recording;

/// <summary>
/// Chooses the recorder for this thread: a silent one while muted, else a scope's, else the process's.
/// </summary>
internal static class ThreadRecorders
{
    [ThreadStatic]
    private static Recorder? cached;

    [ThreadStatic]
    private static Recorder? ofProcess;

    [ThreadStatic]
    private static Recorder? silent;

    [ThreadStatic]
    private static bool isMuted;

    /// <summary>The last choice, or <see langword="null"/> where it must be made again.</summary>
    public static Recorder? Cached => cached;

    public static bool IsMuted => isMuted;

    /// <summary>The recorder in use, without creating one.</summary>
    public static Recorder? Existing => cached ?? (isMuted ? silent : Unmuted);

    private static Recorder? Unmuted => TraceScope.Current is { } scope ? scope.Existing : ofProcess;

    public static Recorder ForNextCall()
    {
        if (cached is { } recorder && IsInService(recorder))
        {
            return recorder;
        }

        if (isMuted)
        {
            return cached = silent ??= new Recorder(TraceWriter.Discarding(), silent: true);
        }

        using (Mute())
        {
            recorder = TraceScope.Current?.RecorderOfThisThread() ?? OfProcess();
        }

        return cached = recorder;
    }

    public static void Forget() => cached = null;

    /// <summary>Until the result is disposed, woven code on this thread is not traced and spends no limits.</summary>
    public static Muting Mute()
    {
        var muting = new Muting(isMuted, cached, isMuted ? null : DepthCounter.Exchange(null));
        (isMuted, cached) = (true, isMuted ? cached : null);
        return muting;
    }

    internal static void Unmute(Recorder? recorder) => (isMuted, cached) = (false, recorder);

    /// <summary>Open calls end in the trace in which they began, even one that has been closed.</summary>
    private static bool IsInService(Recorder recorder) => recorder.Calls.Count > 0 || !recorder.Trace.IsRetired;

    private static Recorder OfProcess() =>
        ofProcess is { } own && IsInService(own) ? own : ofProcess = new Recorder(ProcessTrace.Current);
}
