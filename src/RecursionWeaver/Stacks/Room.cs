using RecursionWeaver.Hosting;

namespace RecursionWeaver.Stacks;

internal static class Room
{
    private const int RoomyStack = 1024 * 1024;
    private const int PatienceMilliseconds = 10_000;

    /// <summary>Runs work that may load or compile code, on another thread if this one is short of stack.</summary>
    /// <returns>
    /// Null where the work failed or did not end. Loading code raises events, whose handlers may wait for a lock
    /// that this thread holds.
    /// </returns>
    public static T? Run<T>(Func<T?> work)
        where T : class
    {
        T? result = null;
        void Attempt()
        {
            try
            {
                result = work();
            }
            catch (Exception exception) when (exception is not ThreadAbortException && !Metadata.Faults.AreFatal)
            {
                // Each caller has a plainer way to go on.
            }
        }

        if (!ThreadStack.Current.IsRoomy && OwnThreads.TryStart(Attempt, RoomyStack) is { } helper)
        {
            return Waiting.For(static thread => thread.Join(PatienceMilliseconds), helper) ? result : null;
        }

        Attempt();
        return result;
    }
}
