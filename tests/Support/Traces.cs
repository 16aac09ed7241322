namespace RecursionWeaver.Tests.Support;

/// <summary>Trace files for the tests of the tool, each made once.</summary>
internal static class Traces
{
    public const string Hostile = "</script><b id=\"pwned\">\u001b[31m[red]\\N &amp; \ud800 \u202e\"";

    private static readonly Subject Program = Subject.Traced(
        """
        public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
        public static int Chain(int n) => n == 0 ? 0 : Chain(n - 1) + 1;
        public static object Deep(int n) { var thread = new Thread(() => Chain(n), 400 << 20); thread.Start(); thread.Join(); return n; }
        [Recursive(MaxDepth = 500)] static int Runaway(int n) => n == 0 ? 0 : Runaway(n - 2) + 1;
        [Recursive(Capture = CaptureMode.Snapshot)] static void Fill(List<int> items, int[] same, int n) { items.Add(n); if (n > 0) Fill(items, same, n - 1); }
        static async Task<int> Fan(int n) { await Task.Yield(); return n == 0 ? 1 : (await Task.WhenAll(Fan(n - 1), Fan(n - 1))).Sum(); }
        static async Task Never(int n) => await (n == 0 ? new TaskCompletionSource().Task : Never(n - 1));
        public static void Mixed() { Fib(6); try { Runaway(7); } catch (RecursionLimitException) { } Fill([], [1], 2); Fan(3).Wait(); _ = Never(1); Deep(3); }
        public static void WideThenRunaway() { Fib(15); Runaway(7); }
        public static int Echo(string text, int n) => n == 0 ? throw new FormatException(text) : Echo(text, n - 1);
        """
    );

    public static string Fib4 => field ??= Of("Fib", 4);

    /// <summary>Threads, overlapping and unfinished async calls, snapshots, and a runaway.</summary>
    public static string Mixed => field ??= Of("Mixed");

    /// <summary>The same text as an argument, an exception's message and a method's name.</summary>
    public static string WithHostileText => field ??= MakeHostile();

    public static TheoryData<string> Samples => ["mixed", "hostile", "killed"];

    private static string Killed => field ??= MakeKilled();

    public static string Of(string method, params object[] arguments) => Program.TraceToFile(method, arguments);

    /// <summary>One of the <see cref="Samples"/>, and its export.</summary>
    public static (TraceFile Trace, string File) Export(string sample, string format)
    {
        var trace = sample switch
        {
            "mixed" => Mixed,
            "hostile" => WithHostileText,
            _ => Killed,
        };
        var file = Paths.NewFile($"export.{format}");
        Shell.Rweave("export", trace, "--format", format, "--out", file).Succeeded();
        return (TraceFile.Open(trace), file);
    }

    private static string MakeKilled()
    {
        var trace = Paths.NewFile("killed.rtrace");
        Shell.TracingTo(trace).Dotnet(Subject.Program("--mode trace --timing off"), "Workloads.Die", "0");
        return trace;
    }

    private static string MakeHostile()
    {
        var renamed = Paths.NewFile("Subject.dll");
        using (
            var module = Mono.Cecil.ModuleDefinition.ReadModule(
                Subject.Compile(
                    "public static int Run(string text) => Echo(text, 1); static int Echo(string text, int n) => n == 0 ? Fail(text) : Echo(text, n - 1); static int Fail(string text) => throw new FormatException(text);"
                )
            )
        )
        {
            module.GetType("S").Methods[1].Name = $"x{Hostile.Replace("\ud800", "")}";
            module.Write(renamed);
        }

        return new Subject(Subject.Weave(renamed, "--mode", "trace")).TraceToFile("Run", Hostile);
    }
}
