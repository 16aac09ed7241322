using System.Collections;
using System.Text;
using System.Text.RegularExpressions;

namespace Fresh;

static class SetterAssignsSelf
{
    class Order
    {
        int quantity;
        public int Quantity
        {
            get => quantity;
            set { if (value < 0) throw new ArgumentException(); Quantity = value; } // BUG
        }
    }

    public static void Run() => new Order().Quantity = 3;
}

static class EventAccessorAddsSelf
{
    class Button
    {
        public event Action Clicked
        {
            add { Clicked += value; } // BUG
            remove { }
        }
    }

    public static void Run() => new Button().Clicked += () => { };
}

static class StreamReadsSelf
{
    class Counting(Stream inner) : MemoryStream
    {
        public long Total;
        public Stream Inner => inner;

        public override int Read(byte[] buffer, int offset, int count)
        {
            var read = Read(buffer, offset, count); // BUG
            Total += read;
            return read;
        }
    }

    public static void Run() => Console.WriteLine(new Counting(Stream.Null).Read(new byte[4], 0, 4));
}

static class GreaterUsesLess
{
    readonly struct Weight(int grams)
    {
        public int Grams => grams;
        public static bool operator <(Weight a, Weight b) => b > a; // BUG
        public static bool operator >(Weight a, Weight b) => b < a; // BUG
    }

    public static void Run() => Console.WriteLine(new Weight(1) < new Weight(2));
}

static class ReverseKeepsLength
{
    static string Reverse(string text) =>
        text.Length <= 1 ? text : Reverse(text[1..] + text[0]); // BUG

    public static void Run() => Console.WriteLine(Reverse("abc"));
}

static class SumIndexGoesBack
{
    static int Sum(int[] items, int index)
    {
        if (index >= items.Length) return 0;
        return items[Math.Abs(index) % items.Length] + Sum(items, index - 1); // BUG
    }

    public static void Run() => Console.WriteLine(Sum([1, 2, 3], 0));
}

static class HeapifySameIndex
{
    static void Sift(int[] heap, int at)
    {
        var largest = at;
        if (2 * at + 1 < heap.Length && heap[2 * at + 1] > heap[largest]) largest = 2 * at + 1;
        if (2 * at + 2 < heap.Length && heap[2 * at + 2] > heap[largest]) largest = 2 * at + 2;
        (heap[at], heap[largest]) = (heap[largest], heap[at]);
        Sift(heap, largest); // BUG
    }

    public static void Run() => Sift([1, 5, 3, 4], 0);
}

static class RolesInheritEachOther
{
    static readonly Dictionary<string, string[]> Parents = new()
    {
        ["admin"] = ["editor"],
        ["editor"] = ["author"],
        ["author"] = ["reader", "admin"],
        ["reader"] = [],
    };

    static IEnumerable<string> Effective(string role) =>
        Parents[role].SelectMany(Effective).Append(role); // BUG

    public static void Run() => Console.WriteLine(Effective("admin").Count());
}

static class CellRefersToItself
{
    static readonly Dictionary<string, string> Cells = new() { ["A1"] = "=B1", ["B1"] = "=C1", ["C1"] = "=A1" };

    static double Value(string cell)
    {
        var text = Cells[cell];
        return text.StartsWith('=') ? Value(text[1..]) : double.Parse(text); // BUG
    }

    public static void Run() => Console.WriteLine(Value("A1"));
}

static class ReplaceBringsBackPattern
{
    static string Escape(string text) =>
        text.Contains('&') ? Escape(text.Replace("&", "&amp;")) : text; // BUG

    public static void Run() => Console.WriteLine(Escape("a&b"));
}

static class SplitLeavesWhole
{
    static List<int> Sort(List<int> items)
    {
        if (items.Count < 2) return items;
        var pivot = items[0];
        var low = Sort(items.Where(item => item <= pivot).ToList()); // BUG
        var high = Sort(items.Where(item => item > pivot).ToList());
        return [.. low, .. high];
    }

    public static void Run() => Console.WriteLine(Sort([3, 1, 3, 2]).Count);
}

static class ConversionsChaseEachOther
{
    class Thermometer
    {
        double celsius, kelvin;
        public double Celsius { set { if (celsius != value) { celsius = value; Kelvin = value + 273; } } } // BUG
        public double Kelvin { set { if (kelvin != value) { kelvin = value; Celsius = value - 272; } } } // BUG
    }

    public static void Run() => new Thermometer().Celsius = 20;
}

static class BinaryDigitsOfNegative
{
    static string Bits(int n) => n == 0 ? "" : Bits(n >> 1) + (n & 1); // BUG

    public static void Run() => Console.WriteLine(Bits(-5));
}

static class InnerExceptionNotPassed
{
    static string Innermost(Exception error) =>
        error.InnerException is null ? error.Message : Innermost(error); // BUG

    public static void Run() => Console.WriteLine(Innermost(new IOException("a", new FormatException("b"))));
}

static class AddSetsParentAdds
{
    class Node
    {
        readonly List<Node> children = [];
        Node parent;

        public void Add(Node child) { children.Add(child); child.SetParent(this); } // BUG

        public void SetParent(Node node) { parent = node; parent.Add(this); } // BUG
    }

    public static void Run() => new Node().Add(new Node());
}

static class AsyncPagesSamePage
{
    static async Task<List<int>> Load(int page)
    {
        await Task.CompletedTask;
        List<int> items = [page];
        if (page < 3) items.AddRange(await Load(page++)); // BUG
        return items;
    }

    public static void Run() => Console.WriteLine(Load(0).Result.Count);
}

static class InterestNeverReachesGoal
{
    static int Years(decimal balance, decimal goal) =>
        balance >= goal ? 0 : 1 + Years(balance * (1 + 5 / 100), goal); // BUG

    public static void Run() => Console.WriteLine(Years(100, 200));
}

static class FindIgnoresBranch
{
    class Folder(string name, params Folder[] inner)
    {
        public Folder Find(string wanted)
        {
            if (name == wanted) return this;
            foreach (var folder in inner) folder.Find(wanted); // BUG
            return null;
        }
    }

    public static void Run() => Console.WriteLine(new Folder("a", new Folder("b", new Folder("c"))).Find("c") is null);
}

static class StairsWithoutMemo
{
    static long Ways(int steps) => steps < 0 ? 0 : steps == 0 ? 1 : Ways(steps - 1) + Ways(steps - 2) + Ways(steps - 3); // BUG

    public static void Run() => Console.WriteLine(Ways(22));
}

static class NestedRangesTooDeep
{
    static int Count(ReadOnlySpan<char> text) =>
        text.IsEmpty ? 0 : (text[0] == 'a' ? 1 : 0) + Count(text[1..]); // BUG

    public static void Run() => Console.WriteLine(Count(new string('a', 200_000)));
}

static class OkJosephus
{
    static int Survivor(int n, int k) => n == 1 ? 0 : (Survivor(n - 1, k) + k) % n;

    public static void Run() => Console.WriteLine(Survivor(3000, 3));
}

static class OkSudokuRow
{
    static bool Fill(int[] row, int at)
    {
        if (at == row.Length) return row[0] > row[^1];
        for (var digit = 1; digit <= row.Length; digit++)
        {
            if (row.Contains(digit)) continue;
            row[at] = digit;
            if (Fill(row, at + 1)) return true;
            row[at] = 0;
        }

        return false;
    }

    public static void Run() => Console.WriteLine(Fill(new int[6], 0));
}

static class OkReadsUntilEnd
{
    static int Lines(TextReader reader) => reader.ReadLine() is null ? 0 : 1 + Lines(reader);

    public static void Run() => Console.WriteLine(Lines(new StringReader(string.Concat(Enumerable.Repeat("x\n", 900)))));
}

static class OkUnescapesUntilStable
{
    static string Clean(string text) => Regex.Replace(text, @"\(\)", "") is var less && less == text ? text : Clean(less);

    public static void Run() => Console.WriteLine(Clean("a" + new string('(', 300) + new string(')', 300)));
}

static class OkLinksBothWays
{
    class Node
    {
        readonly HashSet<Node> friends = [];

        public void Befriend(Node other) { if (friends.Add(other)) other.Befriend(this); }
    }

    public static void Run() => new Node().Befriend(new Node());
}

static class OkThrowsWhenFound
{
    sealed class Found(int value) : Exception { public int Value => value; }

    static void Search(int n) { if (n * n > 2500) throw new Found(n); Search(n + 1); }

    public static void Run() { try { Search(0); } catch (Found found) { Console.WriteLine(found.Value); } }
}

static class OkPrintsIndented
{
    static void Print(object item, StringBuilder text, string indent)
    {
        if (item is IList list) foreach (var part in list) Print(part, text, indent + "  ");
        else text.AppendLine(indent + item);
    }

    public static void Run()
    {
        object nested = 1;
        for (var i = 0; i < 250; i++) nested = new[] { nested, 2 };
        Print(nested, new StringBuilder(), "");
    }
}

static class OkReversesStack
{
    static void Reverse(Stack<int> stack) { if (stack.TryPop(out var top)) { Reverse(stack); Bottom(stack, top); } }

    static void Bottom(Stack<int> stack, int item)
    {
        if (!stack.TryPop(out var top)) { stack.Push(item); return; }
        Bottom(stack, item);
        stack.Push(top);
    }

    public static void Run() => Reverse(new Stack<int>(Enumerable.Range(0, 60)));
}

static class OkBacksOff
{
    static int attempts;

    static async Task<int> Call(TimeSpan wait)
    {
        try { return ++attempts < 8 ? throw new TimeoutException() : attempts; }
        catch (TimeoutException) { await Task.Delay(wait); return await Call(wait * 1.5); }
    }

    public static void Run() => Console.WriteLine(Call(TimeSpan.FromMilliseconds(1)).Result);
}

static class OkFastPower
{
    static ulong Power(ulong x, int n) => n == 0 ? 1 : n % 2 == 1 ? unchecked(x * Power(x, n - 1)) : Power(unchecked(x * x), n / 2);

    public static void Run() => Console.WriteLine(Power(6364136223846793005, 1000));
}
