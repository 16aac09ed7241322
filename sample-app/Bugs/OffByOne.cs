namespace SampleApp.Bugs;

internal static class OffByOne
{
    /// <summary>The bug: the base case should be <c>n == 0</c>.</summary>
    public static int SumTo(int n) => n <= 1 ? 0 : n + SumTo(n - 1);
}
