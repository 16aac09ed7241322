using System.Diagnostics;
using System.Text.RegularExpressions;

namespace RecursionWeaver.Benchmarks;

/// <summary>What it costs to ask a trace something, against its plain summary.</summary>
internal static class Questions
{
    private const int TurnsTaken = 5;

    private const string Source = """
        if (args[0] == "numbers") S.Fib(36);
        if (args[0] == "objects") for (var i = 0; i < 4; i++) S.Sum(new int[1 << 20], "total", 0, 1 << 20);
        for (var thread = 0; args[0] == "roots" && thread < 2; thread++)
            { var one = new Thread(() => { for (var i = 0; i < 250_000; i++) S.Fib(2); }); one.Start(); one.Join(); }
        static class S
        {
            public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
            public static long Sum(int[] items, string label, int low, int high) =>
                high - low < 2 ? items[low] : Sum(items, label, low, (low + high) / 2) + Sum(items, label, (low + high) / 2, high);
        }
        """;

    /// <summary>It chooses the second thread once the page is ready, and logs the time until that is drawn.</summary>
    private const string Stopwatch = """
        <script>
          const waiting = setInterval(() => {
            if (!document.body.dataset.ready) return;
            clearInterval(waiting);
            const [list, start] = [document.getElementById("thread"), performance.now()];
            list.selectedIndex = 2;
            list.dispatchEvent(new Event("change"));
            requestAnimationFrame(() => console.log(`took ${Math.round(performance.now() - start)} ms`));
          }, 200);
        </script>
        """;

    private static readonly (string Kind, string[] Conditions)[] Traces =
    [
        ("numbers", ["n < 0", "n == 2", "result > 1000000 && depth <= 8"]),
        ("objects", ["low > high", "high < 100 && items.Length > 5", "label == null"]),
    ];

    /// <param name="tool">The path of an rweave.dll.</param>
    public static void Run(string tool)
    {
        var program = Builds.Weave(Builds.Program(Source), ["--mode", "trace"], tool).Woven;
        string Record(string kind)
        {
            ChildProcess.Measure([program, kind], Scratch.PathOf($"{kind}.rtrace"));
            return Scratch.PathOf($"{kind}.rtrace");
        }

        foreach (var (kind, conditions) in Traces)
        {
            string[][] commands =
            [
                ["summary"],
                ["tree", "--where", conditions[0]],
                ["summary", "--where", conditions[1]],
                ["tree", "--where", conditions[2]],
                ["export", "--format", "parquet", "--out", Scratch.PathOf("calls.parquet")],
                ["summary", "--growth"],
                ["diagnose"],
            ];
            var trace = Record(kind);
            var turns = Turns.Take(TurnsTaken, commands, command => ChildProcess.Measure([tool, .. command, trace]));
            Console.WriteLine($"{kind}: {turns[0][0].Output.Split('\n')[0]}");
            Turns.Print("  summary, seconds", turns.Select(turn => turn[0].Seconds));
            foreach (var (index, command) in commands.Index().Skip(1))
            {
                Turns.Print(
                    $"  {string.Join(' ', command.Take(3))}",
                    turns.Select(turn => turn[index].Seconds / turn[0].Seconds)
                );
            }
        }

        var page = Scratch.PathOf("roots.html");
        ChildProcess.Measure([tool, "view", Record("roots"), "--out", page]);
        File.WriteAllText(
            page,
            File.ReadAllText(page).Replace("Content-Security-Policy", "none", StringComparison.Ordinal) + Stopwatch
        );
        Turns.Print(
            "choosing a thread of 500,000 roots, seconds",
            [.. Enumerable.Range(0, TurnsTaken).Select(_ => SecondsToChoose(page))]
        );
    }

    private static double SecondsToChoose(string page)
    {
        string[] arguments =
        [
            "--headless",
            "--no-sandbox",
            "--enable-logging=stderr",
            $"--user-data-dir={Scratch.PathOf(Path.GetRandomFileName())}",
            new Uri(page).AbsoluteUri,
        ];
        using var browser = Process.Start(
            new ProcessStartInfo("chromium", arguments) { RedirectStandardError = true }
        )!;
        try
        {
            while (browser.StandardError.ReadLine() is { } line)
            {
                if (Regex.Match(line, @"took (\d+) ms") is { Success: true } found)
                {
                    return int.Parse(found.Groups[1].Value) / 1000.0;
                }
            }

            throw new InvalidOperationException("Chromium ended before the page had logged its time.");
        }
        finally
        {
            browser.Kill(entireProcessTree: true);
        }
    }
}
