namespace SampleApp.Bugs;

internal static class MutationLeak
{
    /// <summary>The bug: <c>chosen</c> itself is stored, where a copy should be.</summary>
    public static void Subsets(int next, List<int> chosen, List<List<int>> found)
    {
        if (next == 0)
        {
            found.Add(chosen);
            return;
        }

        Subsets(next - 1, chosen, found);
        chosen.Add(next);
        Subsets(next - 1, chosen, found);
        chosen.RemoveAt(chosen.Count - 1);
    }
}
