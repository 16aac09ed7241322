using System.Runtime.CompilerServices;

namespace Bounded;

// `depth` rises
public class ByReference
{
    public static void Run(Node n)
    {
        var depth = 0;
        Go(n, ref depth);
    }

    static void Go(Node n, ref int depth)
    {
        if (++depth > 100)
            throw new Exception();
        foreach (var k in n.Kids)
            Go(k, ref depth);
        depth--;
    }
}

// at most 50 steps
public class ThreadStatic
{
    [ThreadStatic]
    static int level;

    public static void Run(Node n)
    {
        if (level == 50)
            return;
        level++;
        try
        {
            Run(n.Next);
        }
        finally
        {
            level--;
        }
    }
}

// `left` falls
public class Countdown
{
    public static void Run(Node n) => Go(n, 500);

    static void Go(Node n, int left)
    {
        if (left == 0)
            return;
        Go(n.Next, left - 1);
    }
}

// `depth` rises
public class InHelpers
{
    int depth;

    public static void Run(Node n) => new InHelpers().A(n);

    bool TryEnter()
    {
        if (depth >= 20)
            return false;
        depth++;
        return true;
    }

    void Leave() => depth--;

    void A(Node n)
    {
        if (!TryEnter())
            return;
        B(n);
        Leave();
    }

    void B(Node n)
    {
        foreach (var k in n.Kids)
            A(k);
    }
}

// `depth` rises
public class InScope
{
    int depth;

    readonly struct Scope(InScope owner) : IDisposable
    {
        public void Dispose() => owner.depth--;
    }

    Scope Enter() => ++depth > 64 ? throw new Exception() : new Scope(this);

    public static void Run(Node n) => new InScope().Go(n);

    void Go(Node n)
    {
        using var scope = Enter();
        Go(n.Next);
    }
}

// `context.Depth` rises
public class InRecord
{
    record Context(int Depth, string Name);

    public static void Run(Node n) => Go(n, new(0, ""));

    static void Go(Node n, Context context)
    {
        if (context.Depth > 30)
            return;
        Go(n.Next, context with { Depth = context.Depth + 1 });
    }
}

// `context.Depth` rises
public class InStruct
{
    readonly record struct Context(int Depth)
    {
        public Context Deeper() => Depth < 40 ? new(Depth + 1) : throw new Exception();
    }

    public static void Run(Node n) => Go(n, default);

    static void Go(Node n, in Context context) => Go(n.Next, context.Deeper());
}

// at most 64 steps, by default
public class InSetting
{
    public int? MaxDepth { get; set; } = 64;

    public static void Run(Node n) => new InSetting().Go(n, 0);

    void Go(Node n, int depth)
    {
        if (MaxDepth != null && depth >= MaxDepth)
            throw new Exception();
        Go(n.Next, depth + 1);
    }
}

// `depth` rises
public class InLambda
{
    public static void Run(Node n) => Go(n, 0);

    static int Go(Node n, int depth) => depth > 10 ? 0 : n.Kids.Sum(k => Go(k, depth + 1));
}

// `depth` rises
public class InLocalFunction
{
    public static void Run(Node root)
    {
        var depth = 0;
        Go(root);
        void Go(Node n)
        {
            if (depth > 90)
                return;
            depth++;
            Go(n.Next);
            depth--;
        }
    }
}

// `depth` rises
public class InIterator
{
    public static void Run(Node n) => Go(n, 0).Count();

    static IEnumerable<Node> Go(Node n, int depth)
    {
        yield return n;
        if (depth > 20)
            yield break;
        foreach (var k in Go(n.Next, depth + 1))
            yield return k;
    }
}

// `tries` rises
public class InAsync
{
    public static void Run(Node n) => Go(0).Wait();

    static async Task Go(int tries)
    {
        try
        {
            await Task.FromException(new Exception());
        }
        catch (Exception) when (tries < 3)
        {
            await Go(tries + 1);
        }
    }
}

// `depth` rises
public class InVisitor
{
    interface IItem
    {
        void Accept(InVisitor visitor);
    }

    class Item(Node n) : IItem
    {
        public Node N => n;

        public void Accept(InVisitor visitor) => visitor.Visit(this);
    }

    class Leaf : IItem
    {
        public void Accept(InVisitor visitor) { }
    }

    int depth;

    static IItem Of(Node n) => n == null ? new Leaf() : new Item(n);

    public static void Run(Node n) => Of(n).Accept(new());

    void Visit(Item item)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(++depth, 80);
        Of(item.N.Next).Accept(this);
        depth--;
    }
}

// size of `path` rises
public class InPath
{
    public static void Run(Node n) => Go(n, "");

    static void Go(Node n, string path)
    {
        if (path.Length > 260)
            return;
        Go(n.Next, path + "/" + n.Name);
    }
}

// leads to the stack check
public class CheckedWhenDeep
{
    public static void Run(Node n) => Go(n, 0);

    static int Go(Node n, int depth)
    {
        if (depth > 20)
            RuntimeHelpers.EnsureSufficientExecutionStack();
        return 1 + Go(n.Next, depth + 1);
    }
}

// leads to the stack check
public class CheckedNowAndThen
{
    public static void Run(Node n) => Go(n, 0);

    static int Go(Node n, int depth)
    {
        if (depth % 16 == 0)
            RuntimeHelpers.EnsureSufficientExecutionStack();
        return 1 + Go(n.Next, depth + 1);
    }
}

// another stack
public class MovesToAnotherStack
{
    public static int Run(Node n) =>
        n == null ? 0
        : !RuntimeHelpers.TryEnsureSufficientExecutionStack()
            ? Task.Factory.StartNew(() => Run(n), TaskCreationOptions.LongRunning).Result
        : 1 + Run(n.Next);
}

// soon ends it
public class Euclid
{
    public static void Run(Node n) => Gcd(long.MaxValue, 1234567);

    public static long Gcd(long a, long b) => b == 0 ? a : Gcd(b, a % b);
}

// soon ends it
public class MergeSort
{
    public static void Run(Node n) => Sort(new int[200_000]);

    public static void Sort(int[] a) => Sort(a, 0, a.Length - 1);

    static void Sort(int[] a, int low, int high)
    {
        if (low >= high)
            return;
        var middle = (low + high) / 2;
        Sort(a, low, middle);
        Sort(a, middle + 1, high);
    }
}

// soon ends it
public class HalvesSpan
{
    public static void Run(Node n) => Sum(new int[200_000]);

    public static int Sum(ReadOnlySpan<int> all) =>
        all.Length <= 1 ? 0 : Sum(all[..(all.Length / 2)]) + Sum(all[(all.Length / 2)..]);
}

// `n` falls
public class SmallArgument
{
    public static void Run(Node n) => Of(1000);

    public static long Of(int n) =>
        n > 1000 ? throw new Exception()
        : n <= 1 ? 1
        : n * Of(n - 1);
}

// soon ends it
public class SecondTry
{
    public static void Run(Node n) => Go(n, true);

    static void Go(Node n, bool mayRetry)
    {
        if (n.Next != null && mayRetry)
            Go(n.Next, false);
    }
}

// `hops` rises
public class InByte
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, byte hops)
    {
        if (hops == 16)
            return;
        Go(n.Next, ++hops);
    }
}

// `depth` rises
public class DirectlyAndInLambda
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        if (depth > 8)
            return;
        Go(n.Next, depth + 1);
        n.Kids.ForEach(k => Go(k, depth + 1));
    }
}

// `fuel` falls
public class UsesUpFuel
{
    public static void Run(Node n)
    {
        var fuel = 40;
        Go(n, ref fuel);
    }

    static void Go(Node n, ref int fuel)
    {
        foreach (var k in n.Kids)
        {
            if (--fuel < 0)
                return;
            Go(k, ref fuel);
        }
    }
}

// `parent.depth` rises
public class FromParent
{
    readonly int depth;

    public static void Run(Node n) => new FromParent(n, null);

    FromParent(Node n, FromParent parent)
    {
        depth = parent is null ? 0 : parent.depth + 1;
        if (depth < 48)
            new FromParent(n.Next, this);
    }
}

// size of `open` rises
public class MadeOnFirstCall
{
    public static void Run(Node n) => Go(n);

    static void Go(Node n, Stack<Node> open = null)
    {
        open ??= [];
        if (open.Count > 30)
            return;
        open.Push(n);
        Go(n.Next, open);
        open.Pop();
    }
}

// `depth` rises
public class AroundCallback
{
    int depth;

    public static void Run(Node n) => new AroundCallback().Go(n);

    int Nested(Func<int> work)
    {
        if (++depth > 30)
            throw new Exception();
        try
        {
            return work();
        }
        finally
        {
            depth--;
        }
    }

    int Go(Node n) => Nested(() => Go(n.Next));
}

// `depth` rises
public class ThroughTable
{
    static readonly Action<Node, int>[] Table = [OfItem];

    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        if (depth < 100)
            Table[0](n, depth);
    }

    static void OfItem(Node n, int depth) => Go(n.Next, depth + 1);
}

// soon ends it
public class EvenOrOdd
{
    public static void Run(Node n) => Power(ulong.MaxValue);

    public static int Power(ulong n) => n == 0 ? 0 : 1 + (n % 2 == 1 ? Power(n - 1) : Power(n / 2));
}

// at most 64 steps, by default
public class DefaultForZero
{
    public class Options
    {
        public int MaxDepth { get; set; }
    }

    readonly int limit;
    int depth;

    DefaultForZero(Options options) => limit = options.MaxDepth == 0 ? 64 : options.MaxDepth;

    public static void Run(Node n) => new DefaultForZero(new()).Go(n);

    void Go(Node n)
    {
        if (++depth > limit)
            throw new Exception();
        Go(n.Next);
        depth = Math.Max(0, depth - 1);
    }
}

// at most 33 steps, by default
public class DefaultForNull
{
    public static void Run(Node n) => Walk(n);

    public static void Walk(Node n, int? maxDepth = null) => Go(n, 0, maxDepth ?? 32);

    static void Go(Node n, int depth, int limit)
    {
        if (depth <= limit)
            Go(n.Next, depth + 1, limit);
    }
}

// at most 25 steps
public class Clamped
{
    public static void Run(Node n) => Walk(n, int.MaxValue);

    public static void Walk(Node n, int levels) => Go(n, Math.Min(levels, 25));

    static void Go(Node n, int left)
    {
        if (left > 0)
            Go(n.Next, left - 1);
    }
}

// `depth` rises
public class OwnRules
{
    readonly Action<Node>[] rules;
    int depth;

    OwnRules() => rules = [OfItem];

    public static void Run(Node n) => new OwnRules().Go(n);

    void Go(Node n)
    {
        if (++depth > 50)
            throw new Exception();
        rules[0](n);
        depth--;
    }

    void OfItem(Node n) => Go(n.Next);
}

// stack is checked
public class ObeysCheck
{
    public static bool Run(Node n)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return false;
        }
        return n != null && Run(n.Next) && n.IsList;
    }
}

// at most 100 steps, by default
public class SharedOptions
{
    public class Options
    {
        public static Options Default { get; } = new();
        public int Limit { get; init; } = 100;
    }

    public static void Run(Node n) => Walk(n);

    public static void Walk(Node n, Options options = null) => Go(n, (options ?? Options.Default).Limit);

    static void Go(Node n, int left)
    {
        if (left > 0)
            Go(n.Next, left - 1);
    }
}

// higher `level`
public class Quadtree
{
    class Cell(int level)
    {
        Cell inner;

        public void Add(Node n)
        {
            if (inner == null && level < 16)
                inner = new Cell(level + 1);
            inner?.Add(n);
        }
    }

    public static void Run(Node n) => new Cell(0).Add(n);
}

// `left` falls
public class SpentOnEachWay
{
    public static void Run(Node n) => Go(n, 96);

    static int Spend(int left) => left == 0 ? throw new Exception() : left - 1;

    static void Go(Node n, int left)
    {
        if (n.IsList)
            List(n, Spend(left));
        else
            Item(n, Spend(left));
    }

    static void List(Node n, int left) => Go(n.Kids[0], left);

    static void Item(Node n, int left) => Go(n.Next, left);
}
