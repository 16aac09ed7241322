using System.ComponentModel;
using System.Diagnostics;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Woven;

/// <summary>For woven code only. Tells the trace which test is running, and whether it has passed.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DebuggerNonUserCode]
[DebuggerStepThrough]
public static class Tests
{
    /// <summary>A test method has been called.</summary>
    public static void Begin(string name) => RunningTest.Begin(name);

    /// <summary>It ends well, unless it gives a task that does not.</summary>
    public static void Pass(object? result)
    {
        if (result is not Task { Status: not TaskStatus.RanToCompletion } task)
        {
            RunningTest.Current?.Pass();
            return;
        }

        _ = task.ContinueWith(
            static (_, test) => ((RunningTest?)test)?.Pass(),
            RunningTest.Current,
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnRanToCompletion | TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
    }
}
