using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Unbounded;

// was not seen to carry
public class StartsAnew
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        if (depth > 50)
            return;
        if (n.IsList)
            Go(n.Next, depth + 1);
        else
            Go(n.Next, 0);
    }
}

// was not seen to carry
public class NewParser
{
    int depth;

    public static void Run(Node n) => new NewParser().Go(n);

    void Go(Node n)
    {
        if (++depth > 50)
            return;
        if (n.IsList)
            Go(n.Next);
        else
            new NewParser().Go(n.Next);
        depth--;
    }
}

// need not bring it nearer
public class OldValue
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        if (depth > 50)
            return;
        Go(n.Next, depth++);
    }
}

// need not bring it nearer
public class LoweredEarly
{
    static int depth;

    public static void Run(Node n)
    {
        if (++depth > 50)
            throw new Exception();
        if (n.IsList)
            Run(n.Kids[0]);
        depth--;
        Run(n.Next);
    }
}

// need not bring it nearer
public class AfterScope
{
    int depth;

    class Scope(AfterScope owner) : IDisposable
    {
        public void Dispose() => owner.depth--;
    }

    IDisposable Enter() => ++depth > 64 ? throw new Exception() : new Scope(this);

    public static void Run(Node n) => new AfterScope().Go(n);

    void Go(Node n)
    {
        using (Enter())
        {
            if (n.IsList)
                Go(n.Kids[0]);
        }
        Go(n.Next);
    }
}

public class LoweredTwice
{
    static int depth;

    public static void Run(Node n)
    {
        if (n == null)
        {
            depth--;
            return;
        }
        if (++depth > 50)
            throw new Exception();
        Run(null);
        Run(n.Next);
        depth--;
    }
}

public class TestedAfterwards
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        if (n.Next != null)
            Go(n.Next, depth + 1);
        if (depth > 50)
            throw new Exception();
    }
}

// whichever way
public class Swallowed
{
    static void Check(int depth)
    {
        if (depth > 50)
            Console.Out.Flush();
    }

    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        Check(depth);
        Go(n.Next, depth + 1);
    }
}

public class Caught
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        try
        {
            if (depth > 50 && depth < 60)
                throw new Exception();
        }
        catch (Exception) { }
        Go(n.Next, depth + 1);
    }
}

// allows 100,001 steps
public class HighLimit
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        if (depth > 100_000)
            return;
        Go(n.Next, depth + 1);
    }
}

public class OffByDefault
{
    public int MaxDepth { get; set; }

    public static void Run(Node n) => new OffByDefault().Go(n, 0);

    void Go(Node n, int depth)
    {
        if (MaxDepth > 0 && depth > MaxDepth)
            return;
        Go(n.Next, depth + 1);
    }
}

// sets no limit
public class NoLimitByDefault
{
    public int MaxDepth { get; init; } = int.MaxValue;

    public static void Run(Node n) => new NoLimitByDefault().Go(n, 0);

    void Go(Node n, int depth)
    {
        if (depth > MaxDepth)
            return;
        Go(n.Next, depth + 1);
    }
}

public class LeapsOver
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        if (depth == 51)
            return;
        Go(n.Next, depth + 2);
    }
}

// throws again at each level
public class Rethrows
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, int depth)
    {
        if (depth > 200)
            throw new Exception();
        try
        {
            Go(n.Next, depth + 1);
        }
        catch (Exception e)
        {
            throw new Exception(n.Name, e);
        }
    }
}

public class IgnoredCheck
{
    public static void Run(Node n)
    {
        RuntimeHelpers.TryEnsureSufficientExecutionStack();
        Run(n.Next);
        n.IsList = false;
    }
}

// can avoid the stack check
public class CheckedInOneArm
{
    public static int Run(Node n)
    {
        if (!n.IsList)
            return 1 + Run(n.Next);
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return 2 + Run(n.Kids[0]);
    }
}

public class CountsInput
{
    public static void Run(Node n) => Sum(200_000);

    public static int Sum(int n) => n == 0 ? 0 : n + Sum(n - 1);
}

public class AlongArray
{
    public static void Run(Node n) => Sum(new int[200_000]);

    public static int Sum(int[] all) => Sum(all, 0);

    static int Sum(int[] all, int at) => at >= all.Length ? 0 : all[at] + Sum(all, at + 1);
}

public class LeastValue
{
    public static void Run(Node n) => Size(int.MinValue);

    public static int Size(int n) => n < 0 ? 1 + Size(-n) : n;
}

public class ShiftsNegative
{
    public static void Run(Node n) => Bits(-1);

    public static int Bits(int n) => n == 0 ? 0 : 1 + Bits(n >> 1);
}

public class KeepsMiddle
{
    public static void Run(Node n) => Find([0, 0], 1);

    public static int Find(int[] all, int key) => Find(all, key, 0, all.Length - 1);

    static int Find(int[] all, int key, int low, int high)
    {
        if (low >= high)
            return low;
        var middle = (low + high) / 2;
        return 1 + (all[middle] < key ? Find(all, key, middle, high) : Find(all, key, low, middle));
    }
}

public class LimitInEachNode
{
    class Item
    {
        public Item Next;
        int open;

        public void Go()
        {
            if (++open > 10)
                return;
            Next?.Go();
            open--;
        }
    }

    public static void Run(Node n) =>
        Enumerable.Range(0, 200_000).Aggregate(new Item(), (next, _) => new() { Next = next }).Go();
}

public class WrapsAround
{
    public static void Run(Node n) => Go(n, 0);

    static void Go(Node n, byte depth)
    {
        if (depth > Limit)
            return;
        Go(n.Next, ++depth);
    }

    static int Limit => 300;
}

public class MadeInEachCall
{
    public static void Run(Node n) => Go(n);

    static void Go(Node n, Stack<Node> open = null)
    {
        open ??= [];
        if (open.Count > 30)
            return;
        open.Push(n);
        Go(n.Next);
        open.Pop();
    }
}

public class CallbackKept
{
    int depth;
    Func<int> kept;

    public static void Run(Node n) => new CallbackKept().Go(n);

    void Nested(Func<int> work, bool now)
    {
        kept = work;
        if (now && ++depth < 30)
            work();
    }

    int Go(Node n)
    {
        Nested(() => Go(n.Next), n.IsList);
        return 1 + kept();
    }
}

public class NeedsRareValues
{
    public static void Run(Node n) => Go(n, 7001, 9002, true);

    public static void Go(Node n, int kind, int mode, bool isFirst)
    {
        if (isFirst)
            Go(n, kind, mode, false);
        else if (kind * 2 == 14002 && mode - kind == 2001)
            Go(n.Next, kind, mode, false);
    }
}

public class ChangedByReference
{
    public static void Run(Node n) => Go(n, null);

    static void Choose(Node n, ref Node chosen)
    {
        if (n.IsList)
            Go(n, n);
        chosen = null;
    }

    static void Go(Node n, Node chosen)
    {
        if (chosen != null)
            return;
        chosen = new();
        Choose(n, ref chosen);
        Go(n.Next, chosen);
    }
}

// throws again at each level
public class RethrowsInHelper
{
    public static void Run(Node n) => Go(n, 0);

    static void Fail(Exception e) => throw new Exception("", e);

    static void Go(Node n, int depth)
    {
        if (depth > 200)
            throw new Exception();
        try
        {
            Go(n.Next, depth + 1);
        }
        catch (Exception e)
        {
            Fail(e);
        }
    }
}

public class CountsAroundQuery
{
    int depth;

    public static void Run(Node n) => new CountsAroundQuery().Go(n).First();

    IEnumerable<int> Go(Node n)
    {
        if (++depth > 64)
            throw new Exception();
        var query = n.Kids.Select(k => Go(k).First());
        depth--;
        return query;
    }
}

// low enough
public class TwoCounters
{
    public static void Run(Node n) => Go(n, 0, 0);

    static int count;

    static void Go(Node n, int files, int depth)
    {
        if (files > 300 || depth > 300)
            return;
        if (++count % 300 == 0)
            Go(n.Next, files + 1, 0);
        else
            Go(n.Next, files, depth + 1);
    }
}

public class CheckedOnce
{
    public static void Run(Node n) => Go(n, 0);

    static int Go(Node n, int depth)
    {
        if (depth == 20)
            RuntimeHelpers.EnsureSufficientExecutionStack();
        return 1 + Go(n.Next, depth + 1);
    }
}

// may not fit
public class LargeFrames
{
    [InlineArray(8192)]
    struct Buffer
    {
        int first;
    }

    public static void Run(Node n) => Go(n, 0);

    static int Go(Node n, int depth)
    {
        var buffer = new Buffer();
        return depth > 64 ? 0 : Go(n.Next, depth + 1) + buffer[depth];
    }
}

public class ConvertsItself
{
    [JsonConverter(typeof(Converter))]
    class Money;

    class Converter : JsonConverter<Money>
    {
        public override Money Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) => null;

        public override void Write(Utf8JsonWriter writer, Money value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value, options);
    }

    public static void Run(Node n) => JsonSerializer.Serialize(new Money());
}

public class ListensToAnother
{
    int open;
    event Action Changed;

    ListensToAnother(ListensToAnother source)
    {
        if (source != null)
            source.Changed += Update;
    }

    void Update()
    {
        if (++open < 5)
            Changed?.Invoke();
        open--;
    }

    public static void Run(Node n)
    {
        var first = new ListensToAnother(null);
        Enumerable.Range(0, 200_000).Aggregate(first, (last, _) => new(last));
        first.Update();
    }
}

public class CellsSideBySide
{
    class Cell(int level)
    {
        Cell inner,
            beside;

        public void Add(Node n)
        {
            if (level >= 16 || n == null)
                return;
            if (n.IsList)
                (inner ??= new Cell(level + 1)).Add(n.Next);
            else
                (beside ??= new Cell(level)).Add(n.Next);
        }
    }

    public static void Run(Node n) => new Cell(0).Add(n);
}
