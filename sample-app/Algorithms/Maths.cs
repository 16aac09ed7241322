namespace SampleApp.Algorithms;

internal static class Maths
{
    public static long Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);

    public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);

    /// <summary>Runs away on odd numbers, which step over the base case.</summary>
    public static int CountPairs(int items) => items == 0 ? 0 : 1 + CountPairs(items - 2);
}
