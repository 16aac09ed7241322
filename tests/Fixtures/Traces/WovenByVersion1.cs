using RecursionWeaver;

#pragma warning disable CA1050 // The tests call static classes named S.

/// <summary>The source of WovenByVersion1.dll, whose run wrote version-1.rtrace.</summary>
public static class S
{
    public static void Main() => Run();

    public static void Run()
    {
        Fib(3);
        var total = 0L;
        Values(
            1,
            2UL,
            0.5f,
            1.5,
            2.5m,
            'c',
            true,
            DayOfWeek.Monday,
            null,
            "text\n",
            "secret",
            new DateTime(2020, 1, 2),
            [1],
            ref total,
            out _,
            default
        );
        var ring = new List<object>
        {
            (1, "a"),
            new Dictionary<int, string> { [1] = "one" },
        };
        ring.Add(ring);
        Snapshot(ring, [1, 2, 3], "span");
        Walk(2).Take(2).ToList();
        Later(1).Wait();
        try
        {
            Stuck(1);
        }
        catch (RecursionLimitException)
        {
            Guarded(1);
        }
    }

    [Recursive(Requires = nameof(IsSmall), Ensures = nameof(IsSmall), Decreases = "n", BreakWhen = nameof(IsSmall))]
    private static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);

    private static bool IsSmall(int n, int depth) => n + depth < 9;

    [Recursive(Timing = TimingMode.Off)]
    private static int Values(
        int a,
        ulong b,
        float c,
        double d,
        decimal e,
        char f,
        bool g,
        DayOfWeek h,
        int? i,
        string j,
        string password,
        DateTime k,
        int[] l,
        ref long m,
        out int n,
        ReadOnlySpan<int>.Enumerator o
    ) => n = (int)(m -= 1000);

    [Recursive(Capture = CaptureMode.Snapshot, SnapshotItems = 3)]
    private static int[] Snapshot(List<object> ring, int[] numbers, ReadOnlySpan<char> text) => [.. numbers, 4];

    private static IEnumerable<int> Walk(int n)
    {
        yield return n;
        foreach (var item in Walk(n - 1))
        {
            yield return item;
        }
    }

    private static async Task<int> Later(int n) => n == 0 ? await Task.Run(One) : await Later(n - 1) + 1;

    private static int One() => Fib(1);

    [Recursive(MaxDepth = 2)]
    private static int Stuck(int n) => Stuck(n) + 1;

    [Recursive(Mode = WeaveMode.Guard)]
    private static int Guarded(int n) => n == 0 ? 0 : Guarded(n - 1) + 1;
}
