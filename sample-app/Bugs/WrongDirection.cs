namespace SampleApp.Bugs;

internal static class WrongDirection
{
    /// <summary>The bug: the call should be on <c>n - 1</c>.</summary>
    public static int Countdown(int n) => n == 0 ? 0 : 1 + Countdown(n + 1);
}
