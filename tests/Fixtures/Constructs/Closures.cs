using static Constructs.Probe;

namespace Constructs;

public static class Closures
{
    public static object LocalFunctions()
    {
        var visits = 0;
        void Visit(int n)
        {
            visits++;
            if (Call(n, nameof(Visit)) > 0)
            {
                Visit(n - 1);
            }
        }

        static T Same<T>(T value, int n) => Call(n, nameof(Same)) == 0 ? value : Same(value, n - 1);

        Visit(3);
        return Same(visits, 2);
    }

    public static object LambdaThatCallsItself()
    {
        Func<short, int> factorial = null!;
        factorial = n => Call(n, "LambdaThatCallsItself.lambda") <= 1 ? 1 : n * factorial((short)(n - 1));
        return factorial(4);
    }

    public static object LambdaThroughLinq() => Size(2);

    public static object MethodGroup() => Spread(3);

    private static int Size(int n) => 1 + Enumerable.Range(0, Call(n)).Sum(child => Size(Call(child, "Size.lambda")));

    private static long Spread(int n) => 1 + Enumerable.Range(0, Call(n)).Select(Spread).Sum();
}
