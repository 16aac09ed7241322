namespace RecursionWeaver.Benchmarks;

/// <summary>Records and reads traces of two sizes, to show any cost that grows faster than its input.</summary>
internal static class Tenfold
{
    private const string Source = """
        var n = int.Parse(args[1]);
        var thread = new Thread(() =>
        {
            for (var i = 0; args[0] == "threads" && i < n; i++)
                { var one = new Thread(() => S.Chain(5)); one.Start(); one.Join(); }
            for (var i = 0; args[0] == "strings" && i < n; i++) S.Text($"the text with the number {i}", 1);
            if (args[0] == "depth") S.Chain(n);
            if (args[0] == "async-depth") S.Later(n).Wait();
            if (args[0] == "async-width") S.Spread(n).Wait();
        }, 512 << 20);
        thread.Start();
        thread.Join();
        static class S
        {
            public static int Chain(int n) => n == 0 ? 0 : 1 + Chain(n - 1);
            public static string Text(string text, int n) => n == 0 ? text : Text(text + "!", n - 1);
            public static async Task<int> Later(int n)
                { await Task.Yield(); return n == 0 ? 0 : 1 + await Later(n - 1); }
            public static async Task Spread(int n)
                { await Task.Yield(); await Task.WhenAll(Enumerable.Range(0, n).Select(_ => Spread(0))); }
        }
        """;

    private static readonly (string Kind, int Size)[] Inputs =
    [
        ("threads", 2000),
        ("strings", 50_000),
        ("depth", 100_000),
        ("async-depth", 20_000),
        ("async-width", 20_000),
    ];

    private static readonly string[] Commands =
    [
        "summary",
        "diagnose",
        "tree",
        "diff",
        "view",
        .. "json perfetto speedscope dot parquet".Split(' ').Select(format => $"export --format {format}"),
    ];

    public static void Run()
    {
        var program = Builds.Weave(Builds.Program(Source), ["--mode", "trace"]).Woven;
        foreach (var (kind, size) in Inputs)
        {
            int[] sizes = [size, 10 * size];
            string TraceOf(int count) => Scratch.PathOf($"{kind}{count}.rtrace");
            void Row(string name, Func<int, Cost> work)
            {
                var (few, many) = (work(sizes[0]), work(sizes[1]));
                Console.WriteLine(
                    $"{kind,-12}{sizes[1],10:N0}  {name,-28}{many.Seconds,6:F1} s{many.Megabytes,6:F0} MB"
                        + $"{many.Seconds / few.Seconds,6:F1} times a tenth"
                );
            }

            Row("record", count => ChildProcess.Measure([program, kind, $"{count}"], TraceOf(count)));
            foreach (var command in Commands)
            {
                Row(command, count => ChildProcess.Measure([Builds.Tool, .. Arguments(command, TraceOf(count))]));
            }
        }
    }

    private static string[] Arguments(string command, string trace) =>
        command.Split(' ') switch
        {
            ["diff"] => ["diff", trace, trace],
            ["view" or "export", ..] words => [.. words, trace, "--out", Scratch.PathOf("output")],
            var words => [.. words, trace],
        };
}
