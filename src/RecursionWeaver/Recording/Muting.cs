using RecursionWeaver.Counting;
using RecursionWeaver.Hosting;

namespace RecursionWeaver.Recording;

/// <summary>Until it is disposed, woven code on this thread is not traced and spends none of the limits.</summary>
internal readonly struct Muting(ThreadRecorders? muted, ICounter?[]? counters) : IDisposable
{
    private readonly LastError error = LastError.Keep();

    public static Muting Begin()
    {
        var recorders = ThreadRecorders.Current;
        if (recorders.IsMuted)
        {
            return default;
        }

        recorders.IsMuted = true;
        recorders.Interrupt();
        return new Muting(recorders, ThreadCounters.Exchange(null));
    }

    public void Dispose()
    {
        if (muted is not null)
        {
            ThreadCounters.Exchange(counters);
            muted.IsMuted = false;
            error.Dispose();
        }
    }
}
