namespace SampleApp.Bugs;

internal static class EndlessRecursion
{
    /// <summary>The bug: with two candidates left, <c>middle</c> is <c>low</c> and the range stops shrinking.</summary>
    public static int Find(int[] sorted, int wanted, int low, int high)
    {
        if (low == high)
        {
            return low;
        }

        var middle = (low + high) / 2;
        return sorted[middle] < wanted ? Find(sorted, wanted, middle, high) : Find(sorted, wanted, low, middle);
    }
}
