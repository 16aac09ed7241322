namespace RecursionWeaver.Cli.Output;

/// <summary>
/// The tool gives the youngest generation 64 MB, which weaving needs: nearly all that it allocates survives. Reading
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
