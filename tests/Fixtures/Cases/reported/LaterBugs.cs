namespace Fresh;

static class HashCodeOfParent
{
    class Cell { public Cell Row; public override int GetHashCode() => 31 + (Row?.GetHashCode() ?? 0); } // BUG
    public static void Run() { Cell a = new(), b = new() { Row = a }; a.Row = b; _ = new HashSet<Cell> { a }; }
}

static class StaticInstanceNew
{
    class Db { static Db shared; Db() { Name = Shared.ToString(); } public string Name; public static Db Shared => shared ??= new Db(); } // BUG
    public static void Run() => Console.WriteLine(Db.Shared.Name);
}

static class DefaultArgumentOverload
{
    static void Print(string text) => Print(text.Trim()); // BUG
    static void Print(string text, bool bold = false) => Console.WriteLine(text);
    public static void Run() => Print(" a ");
}

static class CountHidesBase
{
    class Cart : List<int> { public new int Count => Count + 1; } // BUG
    public static void Run() => Console.WriteLine(new Cart().Count);
}

static class HanoiNoBase
{
    static void Move(int discs, char from, char to, char via) { Move(discs - 1, from, via, to); Console.Write(""); Move(discs - 1, via, to, from); } // BUG
    public static void Run() => Move(3, 'a', 'b', 'c');
}

static class MergeMidWrong
{
    static void Sort(int[] a, int low, int high)
    {
        if (low >= high) return;
        var mid = (high - low) / 2;
        Sort(a, low, mid);
        Sort(a, mid + 1, high); // BUG
    }
    public static void Run() => Sort(new int[8], 0, 7);
}

static class PascalEdge
{
    static int Choose(int n, int k)
    {
        if (k == 0) return 1; // BUG
        return Choose(n - 1, k) + Choose(n - 1, k - 1); // BUG
    }
    public static void Run() => Console.WriteLine(Choose(4, 2));
}

static class NegativeExponent
{
    static double Power(double x, int n) => n == 0 ? 1 : x * Power(x, n - 1); // BUG
    public static void Run() => Console.WriteLine(Power(2, -3));
}

static class MinValueNegates
{
    static string Words(int n) => n < 0 ? "minus " + Words(-n) : n.ToString(); // BUG
    public static void Run() => Console.WriteLine(Words(int.MinValue));
}

static class SiblingNotChild
{
    class Item { public Item Parent; public List<Item> Children = []; }
    static int Total(Item item) { var total = 1; foreach (var child in item.Children) total += Total(child.Parent); return total; } // BUG
    public static void Run() { var root = new Item(); root.Children.Add(new Item { Parent = root }); Total(root); }
}

static class AliasChain
{
    static readonly Dictionary<string, string> Aliases = new() { ["ll"] = "ls", ["ls"] = "dir", ["dir"] = "ll" };
    static string Resolve(string name) => Aliases.TryGetValue(name, out var target) ? Resolve(target) : name; // BUG
    public static void Run() => Console.WriteLine(Resolve("ll"));
}

static class StateMachineBounces
{
    enum State { Idle, Busy }
    static void Enter(State state) { if (state == State.Idle) Enter(State.Busy); else Enter(State.Idle); } // BUG
    public static void Run() => Enter(State.Idle);
}

static class RefreshTokenRetry
{
    static async Task<string> Send(string path)
    {
        try { await Task.Delay(5); throw new UnauthorizedAccessException(); }
        catch (UnauthorizedAccessException) { return await Send(path); } // BUG
    }
    public static void Run() => Console.WriteLine(Send("/me").Result);
}

static class PadsForever
{
    static string Pad(string text, int width) => text.Length == width ? text : Pad("00" + text, width); // BUG
    public static void Run() => Console.WriteLine(Pad("7", 4));
}

static class DatesNeverMeet
{
    static int Days(DateTime from, DateTime to) => from == to ? 0 : 1 + Days(from.AddDays(1), to); // BUG
    public static void Run() => Console.WriteLine(Days(new DateTime(2020, 1, 1, 8, 0, 0), new DateTime(2020, 1, 5)));
}

static class ListSkipZero
{
    static int Sum(List<int> items) => items.Count == 0 ? 0 : items[0] + Sum(items.Take(1).ToList()); // BUG
    public static void Run() => Console.WriteLine(Sum([1, 2, 3]));
}

static class CloseRaisesClosing
{
    class Window { public event Action Closing; public void Close() => Closing?.Invoke(); }
    public static void Run() { var window = new Window(); window.Closing += () => window.Close(); window.Close(); } // BUG
}

static class ContainsDropsResult
{
    static bool Has(int[] items, int at, int wanted)
    {
        if (at == items.Length) return false;
        if (items[at] == wanted) return true;
        Has(items, at + 1, wanted); // BUG
        return false;
    }
    public static void Run() => Console.WriteLine(Has([1, 2, 3], 0, 3));
}

static class EditDistanceSlow
{
    static int Distance(string a, string b, int i, int j) => i == 0 ? j : j == 0 ? i : 1 + Math.Min(Distance(a, b, i - 1, j - 1), Math.Min(Distance(a, b, i - 1, j), Distance(a, b, i, j - 1))); // BUG
    public static void Run() => Console.WriteLine(Distance("x", "y", 25, 25));
}

static class CharByCharDeep
{
    static int Vowels(string text, int at) => at == text.Length ? 0 : (text[at] == 'a' ? 1 : 0) + Vowels(text, at + 1); // BUG
    public static void Run() => Console.WriteLine(Vowels(new string('a', 500_000), 0));
}

static class OkGcd { static int Gcd(int a, int b) => a == b ? a : a > b ? Gcd(a - b, b) : Gcd(a, b - a); public static void Run() => Console.WriteLine(Gcd(900, 1)); }
static class OkPermutes { static int Go(int[] a, int k) { if (k == a.Length) return 1; var n = 0; for (var i = k; i < a.Length; i++) { (a[k], a[i]) = (a[i], a[k]); n += Go(a, k + 1); (a[k], a[i]) = (a[i], a[k]); } return n; } public static void Run() => Console.WriteLine(Go([1, 2, 3, 4], 0)); }
static class OkCreatesThenRetries { static readonly Dictionary<string, int> Known = []; static int Get(string key) { if (Known.TryGetValue(key, out var value)) return value; Known[key] = 1; return Get(key); } public static void Run() => Console.WriteLine(Get("a")); }
static class OkNegatesOnce { static string Text(long n) => n < 0 ? "-" + Text(-n) : n < 10 ? $"{n}" : Text(n / 10) + n % 10; public static void Run() => Console.WriteLine(Text(-1234)); }
static class OkBuilderFluent { static System.Text.StringBuilder Write(System.Text.StringBuilder text, int n) { if (n > 0) { text.Append('('); Write(text, n - 1); Write(text, n - 1); text.Append(')'); } return text; } public static void Run() => Console.WriteLine(Write(new(), 3).ToString()); }
static class OkFibMod { static int Fib(int n, int a, int b) => n == 0 ? a : Fib(n - 1, b, (a + b) % 1000); public static void Run() => Console.WriteLine(Fib(2000, 0, 1)); }
static class OkRingOnce { class Node { public Node Next; } static int Size(Node at, Node start) => at.Next == start ? 1 : 1 + Size(at.Next, start); public static void Run() { Node a = new(), b = new() { Next = a }; a.Next = b; Console.WriteLine(Size(a, a)); } }
static class OkSetterConverges { class Pair { int a, b; public int A { get => a; set { if (a == value) return; a = value; B = value; } } public int B { get => b; set { if (b == value) return; b = value; A = value; } } } public static void Run() => new Pair().A = 2; }
static class OkIdCounter { static int next; static int Number(int depth) { var id = next++; if (depth > 0) { Number(depth - 1); Number(depth - 1); } return id; } public static void Run() => Console.WriteLine(Number(3)); }
static class OkCaughtNull { static int Depth(object[] items) { try { return 1 + Depth((object[])items[0]); } catch (NullReferenceException) { return 0; } } public static void Run() => Console.WriteLine(Depth([new object[] { null }])); }
