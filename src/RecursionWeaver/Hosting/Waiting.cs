namespace RecursionWeaver.Hosting;

internal static class Waiting
{
    /// <summary>
    /// Waits on one of the program's threads. A <see cref="Thread.Interrupt"/> is meant for the program's own next
    /// wait, so it is put back.
    /// </summary>
    public static bool For<T>(Func<T, bool> wait, T subject)
    {
        using var error = LastError.Keep();
        var wasInterrupted = false;
        try
        {
            while (true)
            {
                try
                {
                    return wait(subject);
                }
                catch (ThreadInterruptedException)
                {
                    wasInterrupted = true;
                }
            }
        }
        finally
        {
            if (wasInterrupted)
            {
                Thread.CurrentThread.Interrupt();
            }
        }
    }

    /// <summary>Takes a lock under which only a few fields are changed, and so is never held for long.</summary>
    public static Gate.Pass Briefly(Gate gate)
    {
        while (true)
        {
            if (gate.Enter() is { IsHeld: true } pass)
            {
                return pass;
            }
        }
    }
}
