using System.Text;

namespace Fresh;

static class StaticCtorPair
{
    class Config { public static Config Load() { Log.Get().Write("loading"); return new Config(); } } // BUG
    class Log { static Log instance; public static Log Get() => instance ??= new Log(Config.Load()); Log(Config config) { } public void Write(string text) { } } // BUG
    public static void Run() => Config.Load();
}

static class ToStringInterpolates
{
    class Order { public int Id; public override string ToString() => $"Order {Id}: {this}"; } // BUG
    public static void Run() => Console.WriteLine(new Order());
}

static class CompareToSwaps
{
    class Version2(int n) : IComparable<Version2> { public int N = n; public int CompareTo(Version2 other) => N > other.N ? 1 : -other.CompareTo(this); } // BUG
    public static void Run() => Console.WriteLine(new Version2(1).CompareTo(new Version2(1)));
}

static class DecoratorWrapsSelf
{
    interface IStore { string Get(string key); }
    class Cached : IStore { public IStore Inner; public string Get(string key) => Inner.Get(key); } // BUG
    public static void Run() { var store = new Cached(); store.Inner = store; store.Get("a"); }
}

static class EvenOddNegative
{
    static bool IsEven(int n) => n == 0 || IsOdd(n - 1); // BUG
    static bool IsOdd(int n) => n != 0 && IsEven(n - 1); // BUG
    public static void Run() => Console.WriteLine(IsEven(-1));
}

static class PowerHalves
{
    static double Power(double x, int n)
    {
        if (n == 1) return x; // BUG
        var half = Power(x, n / 2);
        return n % 2 == 0 ? half * half : half * half * x;
    }
    public static void Run() => Console.WriteLine(Power(2, 0));
}

static class FloatStep
{
    static int Ticks(double at)
    {
        if (at == 1.0) return 0; // BUG
        return 1 + Ticks(at + 0.1);
    }
    public static void Run() => Console.WriteLine(Ticks(0));
}

static class UndirectedParent
{
    static readonly List<int>[] Edges = [[1], [0, 2], [1]];
    static int Size(int node) { var total = 1; foreach (var next in Edges[node]) total += Size(next); return total; } // BUG
    public static void Run() => Console.WriteLine(Size(0));
}

static class MarksAfter
{
    class Room { public List<Room> Doors = []; }
    static void Explore(Room room, HashSet<Room> seen)
    {
        if (seen.Contains(room)) return;
        foreach (var next in room.Doors) Explore(next, seen); // BUG
        seen.Add(room); // BUG
    }
    public static void Run() { Room a = new(), b = new(); a.Doors.Add(b); b.Doors.Add(a); Explore(a, []); }
}

static class NewVisitedSet
{
    class Page { public List<Page> Links = []; }
    static int Crawl(Page page)
    {
        var seen = new HashSet<Page> { page }; // BUG
        return 1 + page.Links.Where(seen.Add).Sum(link => Crawl(link)); // BUG
    }
    public static void Run() { Page a = new(), b = new(); a.Links.Add(b); b.Links.Add(a); Crawl(a); }
}

static class ParentOfRoot
{
    static string Parent(string path) => path.LastIndexOf('/') is > 0 and var at ? path[..at] : "/";
    static string FindUp(string path) => path == "" ? null : path.EndsWith(".git") ? path : FindUp(Parent(path)); // BUG
    public static void Run() => Console.WriteLine(FindUp("/home/me/src"));
}

static class RedirectLoop
{
    static string Location(string url) => url == "/login" ? "/home" : "/login";
    static async Task<string> Get(string url)
    {
        await Task.Yield();
        var next = Location(url);
        return next is null ? "ok" : await Get(next); // BUG
    }
    public static void Run() => Console.WriteLine(Get("/home").Result);
}

static class RetryNotCounted
{
    static void Send(string message, int attempt)
    {
        try { throw new TimeoutException(); }
        catch (TimeoutException) when (attempt < 3) { Send(message, attempt++); } // BUG
    }
    public static void Run() => Send("hi", 0);
}

static class ReflectionDump
{
    static void Dump(object value, StringBuilder text)
    {
        if (value is null or string || value.GetType().IsPrimitive || value is Enum) return;
        foreach (var property in value.GetType().GetProperties().Where(one => one.Name == "Date" || one.Name == "Year"))
            Dump(property.GetValue(value), text); // BUG
    }
    public static void Run() => Dump(new DateTime(2020, 1, 2, 3, 4, 5), new StringBuilder());
}

static class CollectionChangedAdds
{
    public static void Run()
    {
        var items = new System.ComponentModel.BindingList<string>();
        items.ListChanged += (_, _) => items.Add("total"); // BUG
        items.Add("first");
    }
}

static class ExtensionShadows
{
    static bool Has(this string text, string part, bool ignoreCase = false) => ignoreCase ? text.ToLower().Has(part.ToLower(), true) : text.Contains(part); // BUG
    public static void Run() => Console.WriteLine("Abc".Has("B", true));
}

static class UnsignedBelowZero
{
    static ulong Sum(uint n)
    {
        if (n < 0) return 0; // BUG
        return n + Sum(n - 1);
    }
    public static void Run() => Console.WriteLine(Sum(5));
}

static class GridPathsHang
{
    static long Paths(int x, int y) => x == 0 || y == 0 ? 1 : Paths(x - 1, y) + Paths(x, y - 1); // BUG
    public static void Run() => Console.WriteLine(Paths(30, 30));
}

static class MemoNeverStored
{
    static readonly Dictionary<int, long> Known = [];
    static long Stairs(int n)
    {
        if (n < 3) return n;
        if (Known.TryGetValue(n, out var known)) return known;
        return Stairs(n - 1) + Stairs(n - 2); // BUG
    }
    public static void Run() => Console.WriteLine(Stairs(80));
}

static class LongListLength
{
    record Cell(int Value, Cell Next);
    static int Length(Cell cell) => cell is null ? 0 : 1 + Length(cell.Next); // BUG
    public static void Run() => Console.WriteLine(Length(Enumerable.Range(0, 200_000).Aggregate((Cell)null, (next, value) => new Cell(value, next))));
}
