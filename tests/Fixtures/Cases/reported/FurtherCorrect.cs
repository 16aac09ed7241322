namespace Fresh;

static class OkNewton
{
    static double Root(double of, double guess) => Math.Abs(guess * guess - of) < 1e-9 ? guess : Root(of, (guess + of / guess) / 2);
    public static void Run() => Console.WriteLine(Root(2, 1e30));
}

static class OkMinimax
{
    static double Best(int depth, double alpha, double beta) => depth == 0 ? 1 : -Best(depth - 1, -beta, -alpha);
    public static void Run() => Console.WriteLine(Best(40, double.NegativeInfinity, double.PositiveInfinity));
}

static class OkPathCompression
{
    static readonly int[] Parent = [.. Enumerable.Range(0, 400).Select(n => Math.Max(0, n - 1))];
    static int Find(int x) => Parent[x] == x ? x : Parent[x] = Find(Parent[x]);
    public static void Run() => Console.WriteLine(Find(399) + Find(399));
}

static class OkMarksIslands
{
    static int Sink(int[] cells, int at) { if (at < 0 || at >= cells.Length || cells[at] == 0) return 0; cells[at] = 0; Sink(cells, at - 1); Sink(cells, at + 1); return 1; }
    public static void Run() => Console.WriteLine(Sink([1, 1, 1, 0], 1));
}

static class OkDiameter
{
    class Node { public Node Left, Right; }
    static int widest;
    static int Height(Node node) { if (node == null) return 0; int left = Height(node.Left), right = Height(node.Right); widest = Math.Max(widest, left + right); return 1 + Math.Max(left, right); }
    public static void Run() => Console.WriteLine(Height(new Node { Left = new Node { Left = new Node() }, Right = new Node() }) + widest);
}

static class OkSkipsSpaces
{
    static char Next(TextReader reader) { var letter = (char)reader.Read(); return letter == ' ' ? Next(reader) : letter; }
    public static void Run() => Console.WriteLine(Next(new StringReader(new string(' ', 900) + "x")));
}

static class OkUniqueName
{
    static string Unique(string name, HashSet<string> taken) => taken.Contains(name) ? Unique(name + "_", taken) : name;
    public static void Run() => Console.WriteLine(Unique("a", [.. Enumerable.Range(0, 60).Select(n => "a" + new string('_', n))]));
}

static class OkMemoOfSubstring
{
    static int Breaks(string text, int at, Dictionary<int, int> known)
    {
        if (at >= text.Length) return 1;
        if (known.TryGetValue(at, out var found)) return found;
        return known[at] = Breaks(text, at + 1, known) + Breaks(text, at + 2, known);
    }
    public static void Run() => Console.WriteLine(Breaks("abcdefghijkl", 0, []));
}

static class OkBackgroundPoll
{
    static async Task Poll(CancellationToken stop) { await Task.Delay(2, stop); await Poll(stop); }
    public static void Run() { _ = Poll(default); Thread.Sleep(200); }
}

static class OkOwnDepthLimit
{
    static int Nest(string text, int at) => at > 64 ? throw new FormatException("Nested too deeply") : text[at] == '[' ? Nest(text, at + 1) + 1 : 0;
    public static void Run() { try { Nest(new string('[', 500), 0); } catch (FormatException e) { Console.WriteLine(e.Message); } }
}
