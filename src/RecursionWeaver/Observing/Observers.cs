using System.Runtime.CompilerServices;
using RecursionWeaver.Format;
using RecursionWeaver.Recording;
using RecursionWeaver.Storage;
using RecursionWeaver.Values;
using RecursionWeaver.Woven;

namespace RecursionWeaver.Observing;

/// <summary>
/// The registered observers. They see values decoded from the record just written, never live objects.
/// </summary>
internal static class Observers
{
    private static Registration[]? registered;

    public static bool Any => registered is not null;

    public static IDisposable Add(IRecursionObserver observer)
    {
        var registration = new Registration(observer);
        Change(all => [.. all, registration]);
        return registration;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Entered(Recorder recorder)
    {
        if (ThreadRecorders.IsMuted || registered is not { } audience)
        {
            return;
        }

        var calls = recorder.Calls;
        var notes = calls.InnermostNotes;
        var entry = new OpenCall(calls.Innermost.Site, calls.ValuesOf(calls.Innermost));
        var observed = new ObservedCall(entry.Site.Method, calls.TreeDepth, entry.Entry);
        notes.Observation = new Observation(observed, audience);
        notes.Observation.TellEntry();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Returned(Recorder recorder)
    {
        if (recorder.Calls.Innermost is { Notes: { Observation: { } observation } notes, Site.Method: var method })
        {
            var values = new ArraySegment<byte>(
                recorder.Page.Copy(notes.ExitOffset, recorder.Page.LengthOfValues(notes.ExitOffset))
            );
            observation.TellEnd(CallValues.AtExit(method, values, ProcessDefinitions.Known).Result, null);
        }
    }

    public static void Ended(Recorder recorder, Exception? exception) =>
        recorder.Calls.Innermost.Notes?.Observation?.TellEnd(null, exception);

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

    /// <summary>A call and those who saw it begin. Only they are told how it ends.</summary>
    internal sealed class Observation(ObservedCall call, Registration[] audience)
    {
        public void TellEntry() => Tell(observer => observer.OnEnter(call));

        public void TellEnd(TraceValue? result, Exception? exception) =>
            Tell(
                exception is null
                    ? observer => observer.OnExit(call, result)
                    : observer => observer.OnThrow(call, exception)
            );

        private void Tell(Action<IRecursionObserver> news)
        {
            using var muting = ThreadRecorders.Mute();
            foreach (var registration in audience)
            {
                registration.Tell(news);
            }
        }
    }

    internal sealed class Registration(IRecursionObserver observer) : IDisposable
    {
        private int isRemoved;

        public void Tell(Action<IRecursionObserver> news)
        {
            try
            {
                if (isRemoved == 0)
                {
                    news(observer);
                }
            }
            catch (Exception exception)
            {
                if (Remove())
                {
                    Notices.Warn(
                        $"the observer {observer.GetType().FullName} threw {exception.GetType().Name} "
                            + $"({ExceptionMessages.Of(exception)}) and was removed."
                    );
                }
            }
        }

        public void Dispose() => Remove();

        private bool Remove()
        {
            Change(all => Array.FindAll(all, other => other != this));
            return Interlocked.Exchange(ref isRemoved, 1) == 0;
        }
    }
}
