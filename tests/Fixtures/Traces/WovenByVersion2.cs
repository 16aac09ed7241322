using RecursionWeaver;

namespace Version2;

/// <summary>
/// The source of WovenByVersion2.dll: a Debug build that commit 5e01877 wove with <c>Mode="Trace"</c>.
/// </summary>
public static class Released
{
    private static readonly object Gate = new();

    [ThreadStatic]
    private static int visits;

    [Recursive(Mode = WeaveMode.Guard, OnOverflow = OverflowMode.Continue)]
    public static long Sum(int n) => n == 0 ? 0 : n + Sum(n - 1);

    [Recursive(Mode = WeaveMode.Guard, OnOverflow = OverflowMode.Continue)]
    public static int Visit(int n) => n == 0 ? ++visits : Visit(n - 1);

    [Recursive(Mode = WeaveMode.Guard, OnOverflow = OverflowMode.Continue)]
    public static int Locked(int n)
    {
        lock (Gate)
        {
            return n == 0 ? 0 : Locked(n - 1) + 1;
        }
    }

    public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);

    public static int Pairs(int n) => n == 0 ? 0 : Pairs(n - 2) + 1;

    public static int Count(int n) => Walk(n).Count();

    public static async Task<int> Later(int n)
    {
        await Task.Yield();
        return n == 0 ? 0 : await Later(n - 1) + 1;
    }

    private static IEnumerable<int> Walk(int n)
    {
        yield return n;
        foreach (var item in n == 0 ? [] : Walk(n - 1))
        {
            yield return item;
        }
    }
}
