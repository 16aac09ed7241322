using System.Collections;

namespace Fresh;

static class ImplicitOperator
{
    struct Money { public decimal Amount; public static implicit operator Money(decimal amount) => amount; } // BUG
    public static void Run() { Money m = 5m; Console.WriteLine(m.Amount); }
}

static class EnumeratorForwards
{
    class Bag : IEnumerable
    {
        readonly List<int> items = [1];
        public IEnumerator GetEnumerator() => ((IEnumerable)this).GetEnumerator(); // BUG
    }
    public static void Run() { foreach (var one in new Bag()) Console.WriteLine(one); }
}

static class EqualsOverloads
{
    class Point
    {
        public int X;
        public override bool Equals(object other) => other is Point point && this == point;
        public override int GetHashCode() => X;
        public static bool operator ==(Point a, Point b) => a is null ? b is null : a.Equals(b); // BUG
        public static bool operator !=(Point a, Point b) => !(a == b);
    }
    public static void Run() => Console.WriteLine(new Point() == new Point());
}

static class IndexerSelf
{
    class Row { readonly int[] cells = new int[4]; public int this[int i] { get => cells[i]; set { if (i >= 0) this[i] = value; } } } // BUG
    public static void Run() => new Row()[1] = 3;
}

static class FieldInitializer
{
    class Menu { public string Title = "main"; readonly Menu back = new(); } // BUG
    public static void Run() => Console.WriteLine(new Menu().Title);
}

static class BinarySearchMid
{
    static int Find(int[] sorted, int wanted, int low, int high)
    {
        if (low >= high) return sorted[low] == wanted ? low : -1;
        var mid = (low + high) / 2;
        if (sorted[mid] > wanted) return Find(sorted, wanted, low, mid - 1);
        return Find(sorted, wanted, mid, high); // BUG
    }
    public static void Run() => Console.WriteLine(Find([1, 3, 5, 7], 7, 0, 3));
}

static class FactorialNegative
{
    static long Factorial(int n)
    {
        if (n == 1) return 1; // BUG
        return n * Factorial(n - 1);
    }
    public static void Run() => Console.WriteLine(Factorial(0));
}

static class GcdSwapped
{
    static int Gcd(int a, int b) => b == 0 ? a : Gcd(a % b, b); // BUG
    public static void Run() => Console.WriteLine(Gcd(48, 18));
}

static class SubstringZero
{
    static string Reverse(string text)
    {
        if (text.Length <= 1) return text;
        return Reverse(text.Substring(0)) + text[0]; // BUG
    }
    public static void Run() => Console.WriteLine(Reverse("stack"));
}

static class UnionFindCycle
{
    static readonly int[] Parent = [1, 2, 0, 3];
    static int Root(int x) => Parent[x] == x ? x : Root(Parent[x]); // BUG
    public static void Run() => Console.WriteLine(Root(0));
}

static class ManagerChain
{
    class Employee(string name) { public string Name = name; public Employee Manager; public int Level => Manager == null ? 0 : Manager.Level + 1; } // BUG
    public static void Run()
    {
        Employee a = new("a"), b = new("b") { Manager = a }, c = new("c") { Manager = b };
        a.Manager = c;
        Console.WriteLine(c.Level);
    }
}

static class MacroExpands
{
    static readonly Dictionary<string, string> Values = new() { ["PATH"] = "$PATH:/bin" };
    static string Expand(string text)
    {
        if (!text.Contains('$')) return text;
        return Expand(text.Replace("$PATH", Values["PATH"])); // BUG
    }
    public static void Run() => Console.WriteLine(Expand("$PATH"));
}

static class TwoWayBinding
{
    class Box { string text = ""; public event Action Changed; public string Text { get => text; set { text = value; Changed?.Invoke(); } } }
    public static void Run()
    {
        Box left = new(), right = new();
        left.Changed += () => right.Text = left.Text; // BUG
        right.Changed += () => left.Text = right.Text; // BUG
        left.Text = "x";
    }
}

static class CountsUp
{
    static void Countdown(int n)
    {
        if (n <= 0) return;
        Countdown(n + 1); // BUG
    }
    public static void Run() => Countdown(3);
}

static class PagingSameToken
{
    static async Task<(int[] Items, string Next)> Fetch(string token) { await Task.Delay(20); return ([1], token is null ? "p2" : token); }
    static async Task<List<int>> All(string token)
    {
        var page = await Fetch(token);
        var items = page.Items.ToList();
        if (page.Next != null) items.AddRange(await All(page.Next)); // BUG
        return items;
    }
    public static void Run() => Console.WriteLine(All(null).Result.Count);
}

static class FlattenYieldsSelf
{
    class Node { public List<Node> Children = []; public IEnumerable<Node> Family => Children.Prepend(this); }
    static IEnumerable<Node> Flatten(Node node)
    {
        yield return node;
        foreach (var child in node.Family)
            foreach (var inner in Flatten(child)) // BUG
                yield return inner;
    }
    public static void Run() => Console.WriteLine(Flatten(new Node { Children = [new Node()] }).Count());
}

static class LogErrorLogs
{
    static void Write(string line)
    {
        try { File.AppendAllText("/no/such/folder/log.txt", line); }
        catch (IOException e) { Error("Cannot log: " + e.GetType().Name); } // BUG
    }
    static void Error(string text) => Write("ERROR " + text);
    public static void Run() => Write("started");
}

static class InsertDropsNode
{
    class Node(int key) { public int Key = key; public Node Left, Right; }
    static Node Insert(Node node, int key)
    {
        if (node == null) return new Node(key);
        if (key < node.Key) Insert(node.Left, key); // BUG
        else node.Right = Insert(node.Right, key);
        return node;
    }
    public static void Run() => Console.WriteLine(Insert(Insert(null, 5), 2).Left?.Key);
}

static class FactorialOverflows
{
    static int Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1); // BUG
    public static void Run() => Console.WriteLine(Factorial(20));
}

static class PastTheEnd
{
    static int Sum(int[] items, int index)
    {
        if (index > items.Length) return 0; // BUG
        return items[index] + Sum(items, index + 1);
    }
    public static void Run() => Console.WriteLine(Sum([1, 2, 3], 0));
}
