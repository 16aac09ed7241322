namespace RecursionWeaver.Hosting;

/// <summary>The runtime's own threads. Woven code that happens to run on one of them is not traced.</summary>
internal static class OwnThreads
{
    [ThreadStatic]
    private static bool isCurrent;

    public static bool IsCurrent => isCurrent;

    /// <returns>The thread, or null where there can be none, as in a browser.</returns>
    public static Thread? TryStart(Action work, int stackSize = 0) =>
        TryStartForProgram(
            () =>
            {
                isCurrent = true;
                work();
            },
            stackSize
        );

    /// <summary>
    /// Starts a thread without the caller's execution context, which would keep the program's objects alive.
    /// </summary>
    public static Thread? TryStartForProgram(Action work, int stackSize)
    {
        using var error = LastError.Keep();
        try
        {
            var thread = new Thread(() => work(), stackSize) { IsBackground = true, Name = "RecursionWeaver" };
            using (ExecutionContext.IsFlowSuppressed() ? null : (IDisposable)ExecutionContext.SuppressFlow())
            {
                thread.Start();
            }

            return thread;
        }
        catch (Exception exception)
            when (exception is OutOfMemoryException or ThreadStartException or NotSupportedException)
        {
            return null;
        }
    }
}
