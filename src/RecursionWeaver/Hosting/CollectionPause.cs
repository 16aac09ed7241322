using System.Runtime;

namespace RecursionWeaver.Hosting;

/// <summary>
/// Every garbage collection walks every frame, so a recursion that allocates takes time by the square of its depth:
/// over a minute to fill 256 MB. Collections are therefore put off while it is very deep.
/// </summary>
internal static class CollectionPause
{
    private const long Budget = 224 << 20;

    private static int isOurs;

    /// <summary>The pause ends by itself once the budget is spent.</summary>
    /// <param name="forLargeObjects">The part of the budget that large arrays get.</param>
    /// <returns>False where there is a pause already, or can be none.</returns>
    public static bool TryBegin(long forLargeObjects = 16 << 20)
    {
        try
        {
            if (
                GCSettings.LatencyMode != GCLatencyMode.NoGCRegion
                && GC.TryStartNoGCRegion(Budget, forLargeObjects, true)
            )
            {
                isOurs = 1;
                return true;
            }
        }
        catch (SystemException)
        {
            // The heap is too small for it, or the runtime has no such thing.
        }

        return false;
    }

    public static Scope ForScope(long forLargeObjects) => new(TryBegin(forLargeObjects));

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

    internal readonly struct Scope(bool hasBegun) : IDisposable
    {
        public void Dispose()
        {
            if (hasBegun)
            {
                End();
            }
        }
    }
}
