using RecursionWeaver.Hosting;
using RecursionWeaver.Values;

namespace RecursionWeaver.Observing;

/// <summary>The registered observers. They see values decoded from a record, never live objects.</summary>
internal static class Observers
{
    private static Registration[]? registered;

    /// <summary>Null while there are none.</summary>
    public static Registration[]? All => registered;

    public static IDisposable Add(IRecursionObserver observer)
    {
        var registration = new Registration(observer);
        Change(all => [.. all, registration]);
        return registration;
    }

    private static void Change(Func<Registration[], Registration[]> change)
    {
        Registration[]? before,
            after;
        do
        {
            before = registered;
            after = change(before ?? []);
        } while (Interlocked.CompareExchange(ref registered, after.Length == 0 ? null : after, before) != before);
    }

    internal sealed class Registration(IRecursionObserver observer) : IDisposable
    {
        private IRecursionObserver? observer = observer;

        public void Tell(Action<IRecursionObserver> news)
        {
            try
            {
                if (observer is { } listening)
                {
                    news(listening);
                }
            }
            catch (Exception exception)
            {
                if (Remove() is { } removed)
                {
                    Notices.Warn(
                        $"the observer {removed.GetType().FullName} threw {exception.GetType().Name} "
                            + $"({ExceptionMessages.Of(exception)}) and was removed."
                    );
                }
            }
        }

        public void Dispose() => Remove();

        private IRecursionObserver? Remove()
        {
            Change(all => Array.FindAll(all, other => other != this));
            return Interlocked.Exchange(ref observer, null);
        }
    }
}
