namespace RecursionWeaver.Cli.Output;

/// <summary>
/// .NET sizes the youngest generation by the processor's cache, which gives hundreds of megabytes on a server. Reading
/// a trace keeps almost nothing, and so collects sooner, to stay small.
/// </summary>
internal static class YoungGarbage
{
    private const long MostBytes = 4 << 20;

    /// <summary>A larger heap shows that much does survive, and then early collections only cost time.</summary>
    private const long SmallHeap = 24 << 20;

    private static long allocatedAtCollection;

    public static void CollectIfMuch()
    {
        var allocated = GC.GetTotalAllocatedBytes();
        if (allocated - Volatile.Read(ref allocatedAtCollection) > MostBytes && GC.GetTotalMemory(false) < SmallHeap)
        {
            Volatile.Write(ref allocatedAtCollection, allocated);
            GC.Collect(0);
        }
    }
}
