using RecursionWeaver.Hosting;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Recording;

/// <summary>
/// Chooses the recorder for one thread: a silent one while muted, else a scope's, else the process's. Only the one
/// that was chosen last may let calls take the fast path.
/// </summary>
internal sealed class ThreadRecorders
{
    [ThreadStatic]
    private static ThreadRecorders? current;

    private ThreadRecorder? chosen;
    private ThreadRecorder? ofProcess;
    private ThreadRecorder? silent;

    public static ThreadRecorders Current => current ??= new ThreadRecorders { IsMuted = OwnThreads.IsCurrent };

    public bool IsMuted { get; set; }

    /// <summary>The recorder in use, without creating one.</summary>
    public ThreadRecorder? Existing => IsSilenced ? silent : Unmuted;

    private ThreadRecorder? Unmuted => chosen ?? (TraceScope.Current is { } scope ? scope.Existing(this) : ofProcess);

    private bool IsSilenced => IsMuted || chosen is { IsBusy: true };

    /// <summary>The depth of this thread's innermost traced call, or -1. Asking changes nothing.</summary>
    public static int Depth => current?.Unmuted?.Calls is { Count: > 0 } calls ? calls.TreeDepth : -1;

    /// <summary>Has the choice made again, since the thread has entered or left a scope.</summary>
    public static void Forget()
    {
        current?.Interrupt();
        current?.chosen = null;
    }

    public ThreadRecorder ForNextCall()
    {
        if (IsSilenced)
        {
            return silent ??= new ThreadRecorder(null);
        }

        if (chosen is { } recorder && recorder.TryUse())
        {
            return recorder;
        }

        // Opening a trace raises events, whose handlers may be woven.
        using (Muting.Begin())
        {
            return chosen = TraceScope.Current?.RecorderOf(this) ?? OfProcess();
        }
    }

    /// <summary>Makes the next call take the slow path.</summary>
    public void Interrupt() => chosen?.SafeAbove = StackBounds.Ceiling;

    private ThreadRecorder OfProcess() =>
        ofProcess is { } own && own.TryUse() ? own : ofProcess = new ThreadRecorder(ProcessTrace.Current);
}
