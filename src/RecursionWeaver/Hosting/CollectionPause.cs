using System.Runtime;

namespace RecursionWeaver.Hosting;

/// <summary>
/// Every garbage collection walks every frame, so a recursion that allocates takes time by the square of its depth:
/// over a minute to fill 256 MB. Collections are therefore put off while it is very deep.
/// </summary>
internal static class CollectionPause
{
    private const long Budget = 224 << 20;
    private const long ForLargeObjects = 16 << 20;

    private static int isOurs;

    /// <summary>The pause ends by itself once the budget is spent. To begin one takes a collection.</summary>
    public static void Begin()
    {
        try
        {
            if (
                GCSettings.LatencyMode != GCLatencyMode.NoGCRegion
                && GC.TryStartNoGCRegion(Budget, ForLargeObjects, true)
            )
            {
                isOurs = 1;
            }
        }
        catch (SystemException)
        {
            // The heap is too small for it, or the runtime has no such thing.
        }
    }

    public static void End()
    {
        try
        {
            if (Interlocked.Exchange(ref isOurs, 0) == 1)
            {
                GC.EndNoGCRegion();
            }
        }
        catch (InvalidOperationException)
        {
            // It had ended already.
        }
    }
}
