using System.Runtime.CompilerServices;
using static Constructs.Probe;

namespace Constructs;

public static class Iterators
{
    public static object Nested() => string.Join(',', Walk(3, "unused"));

    public static object Abandoned() => string.Join(',', Walk(3, "").Take(2));

    public static object NeverStarted()
    {
        Walk(3, "").GetEnumerator().Dispose();
        return Walk(0, "").Count();
    }

    public static object EnumeratedTwice()
    {
        var items = Walk(2, "");
        return (items.Sum(), items.Sum());
    }

    public static object TwoEnumerationsAtOnce()
    {
        var items = Walk(2, "");
        return string.Join(',', items.Zip(items));
    }

    public static object UsedAfterItsEnd()
    {
        using var items = Walk(0, "").GetEnumerator();
        return (items.MoveNext(), items.MoveNext(), items.MoveNext());
    }

    public static object Throwing() => Broken(3).Count();

    public static object GenericEnumerator()
    {
        using var items = new Tree<string>("a", new Tree<string>("b", null)).Pairs(1.5);
        return (items.MoveNext(), items.Current, items.MoveNext(), items.Current, items.MoveNext());
    }

    public static async Task<object> AsyncNested() => string.Join(',', await Stream(3).ToListAsync());

    public static async Task<object> AsyncAbandoned() => string.Join(',', await Stream(3).Take(2).ToListAsync());

    public static async Task<object> AsyncEnumeratedTwice()
    {
        var items = Stream(2);
        return (await items.SumAsync(), await items.SumAsync());
    }

    public static async Task<object> AsyncCancelled() =>
        await Stream(3, new CancellationToken(canceled: true)).CountAsync();

    private static IEnumerable<int> Walk(int n, string unused)
    {
        using var resource = new Resource($"{Call(n)}");
        for (var child = 0; child < n; child++)
        {
            foreach (var item in Walk(child, "child"))
            {
                yield return item;
            }
        }

        yield return n;
    }

    private static IEnumerable<int> Broken(int n)
    {
        using var resource = new Resource($"{Call(n)}");
        yield return n;
        foreach (var item in n == 0 ? throw new FormatException("bottom") : Broken(n - 1))
        {
            yield return item;
        }
    }

    private static async IAsyncEnumerable<int> Stream(int n, [EnumeratorCancellation] CancellationToken token = default)
    {
        await using var resource = new Resource($"{Call(n)}");
        for (var child = 0; child < n; child++)
        {
            await foreach (var item in Stream(child, token))
            {
                yield return item;
            }
        }

        token.ThrowIfCancellationRequested();
        await Task.Yield();
        yield return n;
    }

    private sealed class Tree<T>(T value, Tree<T>? next)
    {
        public IEnumerator<(T, TTag)> Pairs<TTag>(TTag tag)
        {
            yield return (Call(value), tag);
            for (var rest = next?.Pairs(tag); rest?.MoveNext() == true;)
            {
                yield return rest.Current;
            }
        }
    }
}
