namespace Fresh;

static class OkMcCarthy
{
    static int M(int n) => n > 100 ? n - 10 : M(M(n + 11));
    public static void Run() => Console.WriteLine(M(-2000));
}

static class OkSwapsOnce
{
    static int Distance(int a, int b) => a > b ? Distance(b, a) : b - a;
    public static void Run() => Console.WriteLine(Distance(9, 2));
}

static class OkFixedPoint
{
    static string Squeeze(string text) { var shorter = text.Replace("  ", " "); return shorter == text ? text : Squeeze(shorter); }
    public static void Run() => Console.WriteLine(Squeeze("a" + new string(' ', 500) + "b"));
}

static class OkCycleDetected
{
    static void Visit(int node, int[] next, HashSet<int> path)
    {
        if (!path.Add(node)) throw new InvalidOperationException("Circular reference");
        Visit(next[node], next, path);
    }
    public static void Run() { try { Visit(0, [.. Enumerable.Range(1, 300).Select(n => n % 300)], []); } catch (InvalidOperationException e) { Console.WriteLine(e.Message); } }
}

static class OkBubblePasses
{
    static void Sort(int[] items)
    {
        var swapped = false;
        for (var i = 1; i < items.Length; i++) if (items[i - 1] > items[i]) { (items[i - 1], items[i]) = (items[i], items[i - 1]); swapped = true; }
        if (swapped) Sort(items);
    }
    public static void Run() => Sort([.. Enumerable.Range(0, 300).Reverse()]);
}

static class OkReentrancyFlag
{
    class Layout { bool busy; public event Action Changed; public void Update() { if (busy) return; busy = true; Changed?.Invoke(); busy = false; } }
    public static void Run() { var layout = new Layout(); layout.Changed += layout.Update; layout.Update(); }
}

static class OkTryParseFallsBack
{
    static int Parse(string text, int at) { try { return int.Parse(text[at..]); } catch (FormatException) { return Parse(text, at + 1); } }
    public static void Run() => Console.WriteLine(Parse("version-12", 0));
}

static class OkCountsNodes
{
    static int count;
    static void Walk(int depth) { count++; if (depth < 12) { Walk(depth + 1); Walk(depth + 1); } }
    public static void Run() { Walk(0); Console.WriteLine(count); }
}

static class OkOverloadChain
{
    class Writer { public virtual void Write(object value) => Console.WriteLine(value); }
    class Lists : Writer { public override void Write(object value) { if (value is int[] all) foreach (var one in all) Write(one); else base.Write(value); } }
    public static void Run() => new Lists().Write(new[] { 1, 2 });
}

static class OkUntilClock
{
    static void Wait(DateTime until) { if (DateTime.UtcNow < until) { Thread.Sleep(1); Wait(until); } }
    public static void Run() => Wait(DateTime.UtcNow.AddMilliseconds(100));
}
