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

    /// <summary>For each dormant method, by its slot, how many of its calls are active.</summary>
    private int[] dormantCalls = [];

    public static ThreadRecorders Current
    {
        get => current ??= new ThreadRecorders { IsMuted = OwnThreads.IsCurrent };
        set => current = value;
    }

    public ThreadRecorder Silent => silent ??= new ThreadRecorder(null);

    public bool IsMuted { get; set; }

    /// <summary>The recorder in use, without creating one.</summary>
    public ThreadRecorder? Existing => IsSilenced ? silent : Unmuted;

    private ThreadRecorder? Unmuted => chosen ?? (TraceScope.Current is { } scope ? scope.Existing(this) : ofProcess);

    private bool IsSilenced => IsMuted || chosen is { IsBusy: true };

    /// <summary>The depth of this thread's innermost traced call, or -1. Asking changes nothing.</summary>
    public static int Depth => current?.Unmuted is { Calls.IsEmpty: false } busy ? busy.Calls.TreeDepth : -1;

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
            return Silent;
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

    /// <summary>Counts a call of a dormant method, and tells whether it is inside another.</summary>
    public bool EnterDormant(int slot)
    {
        if (slot >= dormantCalls.Length)
        {
            Array.Resize(ref dormantCalls, slot + (slot / 4) + 8);
        }

        return dormantCalls[slot]++ > 0;
    }

    public void LeaveDormant(int slot) => dormantCalls[slot]--;

    /// <summary>Makes the next call take the slow path.</summary>
    public void Interrupt() => chosen?.SafeAbove = StackBounds.Ceiling;

    private ThreadRecorder OfProcess() =>
        ofProcess is { } own && own.TryUse() ? own : ofProcess = new ThreadRecorder(ProcessTrace.Current);
}
