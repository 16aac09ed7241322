using System.Text.Json;
using System.Xml.Linq;

namespace Fresh;

static class SetterClamps
{
    class Gauge { int level; public int Level { get => level; set { Level = Math.Clamp(value, 0, 10); } } } // BUG
    public static void Run() => new Gauge().Level = 50;
}

static class AsyncCallsItself
{
    class Repository { public virtual Task<int> SaveAsync(int id) => Task.FromResult(id); }
    class Audited : Repository { public override async Task<int> SaveAsync(int id) { Console.Write(""); return await SaveAsync(id); } } // BUG
    public static void Run() => Console.WriteLine(new Audited().SaveAsync(1).Result);
}

static class CloneBackReference
{
    class Person { public Person Spouse; public Person Clone() => new() { Spouse = Spouse?.Clone() }; } // BUG
    public static void Run() { Person a = new(), b = new() { Spouse = a }; a.Spouse = b; a.Clone(); }
}

static class NotEqualsPair
{
    class Id { public static bool operator ==(Id a, Id b) => !(a != b); public static bool operator !=(Id a, Id b) => !(a == b); } // BUG
    public static void Run() => Console.WriteLine(new Id() == new Id());
}

static class FibMissesOne
{
    static int Fib(int n)
    {
        if (n == 0) return 0; // BUG
        return Fib(n - 1) + Fib(n - 2);
    }
    public static void Run() => Console.WriteLine(Fib(5));
}

static class DigitsModulo
{
    static int Digits(int n) => n == 0 ? 0 : 1 + Digits(n % 10); // BUG
    public static void Run() => Console.WriteLine(Digits(1234));
}

static class PalindromeCrosses
{
    static bool Same(char[] text, int left, int right)
    {
        if (left == right) return true; // BUG
        return Same(text, left + 1, right - 1);
    }
    public static void Run() => Console.WriteLine(Same("abba".ToCharArray(), 0, 3));
}

static class CoinOfZero
{
    static int Ways(int[] coins, int amount)
    {
        if (amount <= 0) return amount == 0 ? 1 : 0;
        var ways = 0;
        foreach (var coin in coins) ways += Ways(coins, amount - coin); // BUG
        return ways;
    }
    public static void Run() => Console.WriteLine(Ways([0, 1, 2], 4));
}

static class MazeUnmarked
{
    static bool Solve(char[,] maze, int row, int column)
    {
        if (row < 0 || row > 2 || column < 0 || column > 2 || maze[row, column] == '#') return false;
        if (maze[row, column] == 'E') return true;
        return Solve(maze, row, column + 1) || Solve(maze, row, column - 1) || Solve(maze, row + 1, column); // BUG
    }
    public static void Run() => Console.WriteLine(Solve(new[,] { { ' ', ' ', '#' }, { ' ', '#', '#' }, { 'E', '#', '#' } }, 0, 0));
}

static class CategoryOwnParent
{
    record Category(int Id, int ParentId);
    static readonly Category[] All = [new(0, 0), new(1, 0)];
    static int Count(int parent) => All.Where(one => one.ParentId == parent).Sum(one => 1 + Count(one.Id)); // BUG
    public static void Run() => Console.WriteLine(Count(0));
}

static class IncludesItself
{
    static readonly Dictionary<string, string[]> Files = new() { ["main"] = ["util"], ["util"] = ["types"], ["types"] = ["main"] };
    static void Load(string file, int depth) { foreach (var other in Files[file]) Load(other, depth + 1); } // BUG
    public static void Run() => Load("main", 0);
}

static class TokenNotConsumed
{
    class Parser(string text)
    {
        int at;
        public int Value() { if (text[at] == '(') return Group(); return text[at++] - '0'; } // BUG
        int Group() { var inner = Value(); at++; return inner; } // BUG
    }
    public static void Run() => Console.WriteLine(new Parser("(1)").Value());
}

static class CopyIntoItself
{
    class Folder { public List<Folder> Inner = []; }
    static void Copy(Folder from, Folder to)
    {
        var copy = new Folder();
        to.Inner.Add(copy);
        foreach (var inner in from.Inner.ToArray()) Copy(inner, copy); // BUG
    }
    public static void Run() { var root = new Folder(); Copy(root, root); }
}

static class QuadtreeSamePoint
{
    static int Split(double x, double y, double left, double width) => x != y && (x < left + width / 2) != (y < left + width / 2) ? 0 : 1 + Split(x, y, x < left + width / 2 ? left : left + width / 2, width / 2); // BUG
    public static void Run() => Console.WriteLine(Split(0.3, 0.3, 0, 1));
}

static class GetterSerializesSelf
{
    class Item { public int Id { get; set; } public string Json => JsonSerializer.Serialize(this); } // BUG
    public static void Run() => Console.WriteLine(new Item().Json);
}

static class XmlDescendantsAndSelf
{
    static int Count(XElement element) => 1 + element.DescendantsAndSelf().Sum(Count); // BUG
    public static void Run() => Console.WriteLine(Count(XElement.Parse("<a><b/></a>")));
}

static class MenuLoopsByRecursion
{
    static readonly StringReader Input = new("");
    static int Ask() => int.TryParse(Input.ReadLine(), out var number) ? number : Ask(); // BUG
    public static void Run() => Console.WriteLine(Ask());
}

static class DepthNotRestored
{
    static int best;
    static int Longest(int[] next, int at) { if (next[at] < 0) return 0; best = at; var rest = Longest(next, next[at]); return rest + best; } // BUG
    public static void Run() => Console.WriteLine(Longest([1, 2, 3, -1], 0));
}

static class SubsetsShareList
{
    static void Subsets(int[] items, int at, List<int> chosen, List<List<int>> found)
    {
        if (at == items.Length) { found.Add([.. chosen]); return; }
        chosen.Add(items[at]);
        Subsets(items, at + 1, chosen, found); // BUG
        Subsets(items, at + 1, chosen, found); // BUG
    }
    public static void Run() => Subsets([1, 2], 0, [], []);
}

static class SortedTreeTooDeep
{
    class Node { public int Key; public Node Right; }
    static bool Contains(Node node, int key) => node != null && (node.Key == key || Contains(node.Right, key)); // BUG
    public static void Run() => Console.WriteLine(Contains(Enumerable.Range(0, 100_000).Aggregate((Node)null, (next, key) => new Node { Key = -key, Right = next }), 1));
}
