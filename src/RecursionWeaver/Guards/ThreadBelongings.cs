using RecursionWeaver.Counting;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Guards;

/// <summary>
/// What a call takes along to a fresh stack, and brings back: its execution context, which holds the culture and the
/// <see cref="AsyncLocal{T}"/> values, its synchronization context, and the runtime's own counters and recorders.
/// </summary>
internal sealed record ThreadBelongings(
    ExecutionContext? Flow,
    SynchronizationContext? Synchronization,
    ThreadRecorders Recorders,
    ICounter?[]? Counters,
    RunningSteps? Running
)
{
    /// <summary>.NET Framework cannot put a context back, so there a change on a fresh stack stays there.</summary>
    private static readonly Action<ExecutionContext>? Restore =
#if NET
    ExecutionContext.Restore;
#else
    (Action<ExecutionContext>?)
        typeof(ExecutionContext)
            .GetMethod("Restore", [typeof(ExecutionContext)])
            ?.CreateDelegate(typeof(Action<ExecutionContext>));
#endif

    public static ThreadBelongings Take()
    {
        // The limits that these have cached are those of this thread's stack.
        ThreadRecorders.Current.Interrupt();
        ThreadCounters.Alert();
        return new(
            CaptureFlow(),
            SynchronizationContext.Current,
            ThreadRecorders.Current,
            ThreadCounters.Exchange(null),
            RunningSteps.Exchange(null)
        );
    }

    /// <summary>Runs work on this thread with these belongings, and gives them as the work left them.</summary>
    public ThreadBelongings Around(Action work)
    {
        var after = this;
        void Run(object? _)
        {
            Install();
            work();
            after = Take();
            SynchronizationContext.SetSynchronizationContext(null);
            ThreadRecorders.Current = new ThreadRecorders();
        }

        ExecutionContext.Run(Flow!, Run, null);
        return after;
    }

    public void PutBack()
    {
        var isSuppressed = ExecutionContext.IsFlowSuppressed();
        Restore?.Invoke(Flow!);
        if (isSuppressed && !ExecutionContext.IsFlowSuppressed())
        {
            ExecutionContext.SuppressFlow();
        }

        Install();
    }

    /// <summary>A program suppresses the flow to keep it from other threads, and to it this is no other thread.</summary>
    private static ExecutionContext? CaptureFlow()
    {
        if (!ExecutionContext.IsFlowSuppressed())
        {
            return ExecutionContext.Capture();
        }

        ExecutionContext.RestoreFlow();
        var flow = ExecutionContext.Capture();
        ExecutionContext.SuppressFlow();
        return flow;
    }

    private void Install()
    {
        SynchronizationContext.SetSynchronizationContext(Synchronization);
        ThreadRecorders.Current = Recorders;
        ThreadCounters.Exchange(Counters);
        RunningSteps.Exchange(Running);
    }
}
