namespace SampleApp.Algorithms;

internal sealed record Tree(Tree? Left = null, Tree? Right = null);

internal static class Searching
{
    public static int BinarySearch(int[] sorted, int wanted, int low, int high)
    {
        if (low > high)
        {
            return -1;
        }

        var middle = low + ((high - low) / 2);
        return sorted[middle] == wanted ? middle
            : sorted[middle] < wanted ? BinarySearch(sorted, wanted, middle + 1, high)
            : BinarySearch(sorted, wanted, low, middle - 1);
    }

    public static int Height(Tree? tree) => tree is null ? 0 : 1 + Math.Max(Height(tree.Left), Height(tree.Right));

    public static IEnumerable<string> Permutations(string letters)
    {
        if (letters.Length == 0)
        {
            yield return "";
        }

        for (var index = 0; index < letters.Length; index++)
        {
            foreach (var rest in Permutations(letters.Remove(index, 1)))
            {
                yield return letters[index] + rest;
            }
        }
    }
}
