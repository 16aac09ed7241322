using System.Reflection;
using RecursionWeaver.Counting;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Guards;

/// <summary>
/// What a call takes along to a fresh stack, and brings back: its execution context, which holds the culture and the
/// <see cref="AsyncLocal{T}"/> values, its synchronization context, the task that it runs in, and the runtime's own
/// counters and recorders.
/// </summary>
internal sealed record ThreadBelongings(
    ExecutionContext? Flow,
    bool IsFlowSuppressed,
    SynchronizationContext? Synchronization,
    object? RunningTask,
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

    /// <summary>
    /// It gives the current scheduler, and the parent of an attached task. Nothing public sets it. Where it is missing, a
    /// call inside a task is refused.
    /// </summary>
    private static readonly FieldInfo? CurrentTask = typeof(Task).GetField(
        "t_currentTask",
        BindingFlags.Static | BindingFlags.NonPublic
    );

    public static bool CarriesTask => CurrentTask is not null;

    public static ThreadBelongings Take()
    {
        // The limits that these have cached are those of this thread's stack.
        ThreadRecorders.Current.Interrupt();
        ThreadCounters.Alert();
        return new(
            CaptureFlow(),
            ExecutionContext.IsFlowSuppressed(),
            SynchronizationContext.Current,
            CurrentTask?.GetValue(null),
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
            CurrentTask?.SetValue(null, RunningTask);
            SetSuppression();
            work();
            after = Take();
            if (after.IsFlowSuppressed)
            {
                ExecutionContext.RestoreFlow();
            }

            CurrentTask?.SetValue(null, null);
            SynchronizationContext.SetSynchronizationContext(null);
            ThreadRecorders.Current = new ThreadRecorders();
        }

        ExecutionContext.Run(Flow!, Run, null);
        return after;
    }

    public void PutBack()
    {
        Restore?.Invoke(Flow!);
        SetSuppression();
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

    private void SetSuppression()
    {
        if (IsFlowSuppressed && !ExecutionContext.IsFlowSuppressed())
        {
            ExecutionContext.SuppressFlow();
        }
    }

    private void Install()
    {
        SynchronizationContext.SetSynchronizationContext(Synchronization);
        ThreadRecorders.Current = Recorders;
        ThreadCounters.Exchange(Counters);
        RunningSteps.Exchange(Running);
    }
}
