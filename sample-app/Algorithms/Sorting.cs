namespace SampleApp.Algorithms;

internal static class Sorting
{
    public static int[] MergeSort(int[] items)
    {
        if (items.Length <= 1)
        {
            return items;
        }

        var left = MergeSort(items[..(items.Length / 2)]);
        var right = MergeSort(items[(items.Length / 2)..]);
        var merged = new int[items.Length];
        for (int l = 0, r = 0; l + r < merged.Length;)
        {
            merged[l + r] = r == right.Length || (l < left.Length && left[l] <= right[r]) ? left[l++] : right[r++];
        }

        return merged;
    }

    public static void QuickSort(int[] items, int low, int high)
    {
        if (low >= high)
        {
            return;
        }

        var split = low;
        for (var index = low; index <= high; index++)
        {
            if (items[index] <= items[high])
            {
                (items[split], items[index]) = (items[index], items[split]);
                split++;
            }
        }

        QuickSort(items, low, split - 2);
        QuickSort(items, split, high);
    }
}
