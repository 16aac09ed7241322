namespace RecursionWeaver.Cli.Output;

/// <summary>
/// Each stage of a weave leaves garbage in the oldest generation, which .NET lets grow by half of what is alive. Until
/// it is disposed, this collects a large heap sooner. A limit on the heap would do that too, but fail a larger input.
/// </summary>
internal sealed class OldGarbage : IDisposable
{
    private const long LargeHeap = 1550L << 20;
    private const int MillisecondsBetweenLooks = 20;

    private volatile bool isOver;
    private long most = LargeHeap;

    public OldGarbage() => new Thread(Watch) { IsBackground = true }.Start();

    public void Dispose() => isOver = true;

    /// <summary>For when most of the heap has just been let go.</summary>
    public void CollectSoon() => Volatile.Write(ref most, LargeHeap / 2);

    private static long Size => GC.GetGCMemoryInfo().HeapSizeBytes;

    private void Watch()
    {
        for (; !isOver; Thread.Sleep(MillisecondsBetweenLooks))
        {
            if (Size > Volatile.Read(ref most))
            {
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: true);
                Volatile.Write(ref most, Math.Max(LargeHeap, Size * 6 / 5));
            }
        }
    }
}
