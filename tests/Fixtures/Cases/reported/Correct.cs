namespace Fresh;

static class OkCollatz
{
    static int Steps(long n) => n == 1 ? 0 : 1 + Steps(n % 2 == 0 ? n / 2 : 3 * n + 1);
    public static void Run() => Console.WriteLine(Steps(837799));
}

static class OkAckermann
{
    static int Ack(int m, int n) => m == 0 ? n + 1 : n == 0 ? Ack(m - 1, 1) : Ack(m - 1, Ack(m, n - 1));
    public static void Run() => Console.WriteLine(Ack(2, 40));
}

static class OkDrainQueue
{
    static readonly Queue<int> Pending = new(Enumerable.Range(0, 500));
    static int Drain() => Pending.Count == 0 ? 0 : Pending.Dequeue() + Drain();
    public static void Run() => Console.WriteLine(Drain());
}

static class OkRerollDice
{
    static readonly Random Dice = new(3);
    static int Roll() { var value = Dice.Next(100); return value == 7 ? value : Roll(); }
    public static void Run() => Console.WriteLine(Roll());
}

static class OkBoundedRetry
{
    static int attempts;
    static string Connect(string host)
    {
        try { return ++attempts < 4 ? throw new TimeoutException() : host; }
        catch (TimeoutException) when (attempts < 10) { return Connect(host); }
    }
    public static void Run() => Console.WriteLine(Connect("db"));
}

static class OkLazyGetter
{
    static string text;
    static string Text { get { if (text != null) return text; text = "loaded"; return Text; } }
    public static void Run() => Console.WriteLine(Text);
}

static class OkQueens
{
    static int Place(int row, List<int> columns)
    {
        if (row == 6) return 1;
        var found = 0;
        for (var column = 0; column < 6; column++)
        {
            if (columns.Where((other, at) => other == column || Math.Abs(other - column) == row - at).Any()) continue;
            columns.Add(column);
            found += Place(row + 1, columns);
            columns.RemoveAt(columns.Count - 1);
        }
        return found;
    }
    public static void Run() => Console.WriteLine(Place(0, []));
}

static class OkCollectsInto
{
    class Node { public int Value; public Node Left, Right; }
    static List<int> InOrder(Node node, List<int> found)
    {
        if (node == null) return found;
        InOrder(node.Left, found);
        found.Add(node.Value);
        InOrder(node.Right, found);
        return found;
    }
    public static void Run() => Console.WriteLine(InOrder(new Node { Value = 2, Left = new Node { Value = 1 }, Right = new Node { Value = 3 } }, []).Count);
}

static class OkEndlessSequence
{
    static IEnumerable<int> From(int n) { yield return n; foreach (var next in From(n + 1)) yield return next; }
    public static void Run() => Console.WriteLine(From(0).Take(300).Sum());
}

static class OkHashWraps
{
    static int Hash(string text, int at) => at == text.Length ? 17 : unchecked(Hash(text, at + 1) * 31 + text[at]);
    public static void Run() => Console.WriteLine(Hash("a rather long piece of text", 0));
}
