using RecursionWeaver.Format;

namespace RecursionWeaver.Recording;

/// <summary>Records how many bytes a thread allocates. It is asked only where the clock is read anyway.</summary>
internal sealed class Allocations(ThreadRecorder recorder)
{
    /// <summary>Less than this waits for more, since each record slows a reader.</summary>
    private const int FewestRecorded = 1024;

    private long recorded = OfThread;

    /// <summary>0 where the framework cannot tell.</summary>
    public static long OfThread =>
#if NET
        GC.GetAllocatedBytesForCurrentThread();
#else
        0;
#endif

    /// <summary>The record is committed with the one that follows it.</summary>
    public void Record()
    {
        var now = OfThread;
        if (recorder.Calls.IsEmpty)
        {
            recorded = now;
        }
        else if (now - recorded >= FewestRecorded)
        {
            recorder.WriteNumber(NumberKind.Allocated, now - recorded);
            recorded = now;
        }
    }

    /// <summary>Leaves out what the runtime itself has allocated since <see cref="OfThread"/> was this.</summary>
    public void LeaveOutSince(long before) => recorded += OfThread - before;
}
