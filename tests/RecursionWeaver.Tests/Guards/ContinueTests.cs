using System.Globalization;

namespace RecursionWeaver.Tests.Guards;

/// <summary>Under <c>OnOverflow="Continue"</c> a small stack gives what a huge one gives unwoven.</summary>
public sealed class ContinueTests
{
    private const int Deep = 60_000;
    private const string Source = """
        static readonly AsyncLocal<string> Ambient = new();
        struct Pair { public long A, B; public long Walk(int n) { A++; return n == 0 ? B : Walk(n - 1) + 1; } }
        public static long Sum(int n) => n == 0 ? 0 : n + Sum(n - 1);
        static void Count(int n, ref long total, out int last, Span<int> cells) { total += n; cells[n % 4]++; if (n == 0) last = 7; else { Count(n - 1, ref total, out last, cells); last++; } }
        public static string References(int n) { long total = 0; Span<int> cells = stackalloc int[4]; Count(n, ref total, out var last, cells); return $"{total} {last} {cells[1]}"; }
        public static string Struct(int n) { var pair = new Pair { B = 3 }; return $"{pair.Walk(n)} {pair.A}"; }
        static T Last<T>(int n, T value) { if (n == 0) GC.Collect(); return n == 0 ? value : Same(Last(n - 1, value)); }
        static T Same<T>(T value) => value;
        public static string Generic(int n) => $"{Last(n, "text")} {Last(n, (1, "two"))}";
        static string Context(int n) { if (n > 0) return Context(n - 1) + ""; var seen = $"{Ambient.Value} {1.5}"; Ambient.Value = "inner"; return seen; }
        public static string Flows(int n) { Ambient.Value = "outer"; return $"{Context(n)} {Ambient.Value}"; }
        static int Fail(int n) => n == 0 ? throw new FormatException("bottom") : Fail(n - 1) + 1;
        public static string Throws(int n) { try { return $"{Fail(n)}"; } catch (FormatException e) { return $"{e.Message} {e.StackTrace.Contains("S.Fail")}"; } }
        static IEnumerable<int> Items(int n) { if (n == 0) yield return 1; else foreach (var item in Items(n - 1)) yield return item + 1; }
        public static int Iterates(int n) => Items(n / 4).Single();
        static async Task<int> Later(int n) => n == 0 ? 0 : await Later(n - 1) + 1;
        public static int Awaits(int n) => Later(n / 4).Result;
        public static Func<Thread> Current = typeof(Thread).GetProperty("CurrentThread").GetMethod.CreateDelegate<Func<Thread>>();
        static int Wide(int n, HashSet<Thread> threads) { threads.Add(Current()); if (n > 1) for (var i = 0; i < 3; i++) Wide(0, threads); return n == 0 ? 0 : Wide(n - 1, threads) + 1; }
        public static int Threads(int n) { var threads = new HashSet<Thread>(); for (var i = 0; i < 20; i++) Wide(n, threads); return threads.Count; }
        public static int Endless(int n) => n < 0 ? 0 : Endless(n | 1) + 1;
        """;

    private static readonly string Original = Subject.Compile(Source, optimize: true);
    private static readonly Dictionary<string, Subject> Woven = new[] { "guard", "trace" }.ToDictionary(
        mode => mode,
        mode => new Subject(Subject.Weave(Original, "--mode", mode, "--on-overflow", "continue", "--max-stack", "64MB"))
    );

    [Theory]
    [InlineData("Sum")]
    [InlineData("References")]
    [InlineData("Struct")]
    [InlineData("Generic")]
    [InlineData("Flows")]
    [InlineData("Throws")]
    [InlineData("Iterates")]
    [InlineData("Awaits")]
    public void Deep_input_gives_the_same_answer(string method)
    {
        static object? InFrench(Subject subject, string method)
        {
            CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = "," } };
            return subject.Call(method, Deep);
        }

        var expected = Subject.OnOwnThread(() => InFrench(new Subject(Original), method), 256 << 20);

        Assert.IsNotAssignableFrom<Exception>(expected);
        Assert.All(
            Woven.Values,
            woven => Assert.Equal(expected, Subject.OnOwnThread(() => InFrench(woven, method), 256 << 10))
        );
    }

    [Fact]
    public void The_trace_shows_one_tree() =>
        Assert.Equal(Deep, Assert.Single(Woven["trace"].Trace("Sum", Deep).Statistics.Methods).MaxDepth);

    [Fact]
    public void Calls_to_and_fro_across_the_boundary_share_their_threads() =>
        Assert.InRange(Assert.IsType<int>(Subject.OnOwnThread(() => Woven["guard"].Call("Threads", Deep))), 2, 10);

    [Fact]
    public void An_endless_recursion_is_refused_at_MaxStack()
    {
        var subject = new Subject(Subject.Weave(Original, "--on-overflow", "continue", "--max-stack", "2MB"));

        Assert.Contains("all of MaxStack=2MB", subject.Throws<RecursionLimitException>("Endless", 1).Message);
    }

    [Theory]
    [InlineData(
        "static readonly object Gate = new(); public static int Go(int n) { lock (Gate) return n == 0 ? 0 : Go(n - 1) + 1; }"
    )]
    [InlineData(
        "[ThreadStatic] static int seen; public static int Go(int n) { seen++; return n == 0 ? seen : Go(n - 1) + 0 * n; }"
    )]
    [InlineData(
        "static int cell; static ref int Find(int n) { if (n == 0) return ref cell; ref var found = ref Find(n - 1); return ref found; } public static int Go(int n) => Find(n);"
    )]
    public void What_belongs_to_a_thread_is_warned_of_and_refused(string members)
    {
        var folder = Paths.NewFolder();

        var outcome = Shell
            .Rweave("weave", Subject.Compile(members), "--out", folder, "--on-overflow", "continue")
            .Succeeded();

        Assert.Contains("RW0002", outcome.Error);
        new Subject(Path.Combine(folder, "Subject.dll")).Throws<RecursionLimitException>("Go", Deep);
    }

    [Fact]
    public void A_bad_MaxStack_gives_the_valid_forms() =>
        Assert.Contains(
            "256MB",
            Shell.Rweave("weave", Original, "--out", Paths.NewFolder(), "--max-stack", "lots").Error
        );

    [Theory]
    [InlineData("flood-too-deep", "")]
    [InlineData("parser-deep-input", "1\n")]
    public void A_deep_everyday_case_finishes(string name, string answer) =>
        Assert.Equal(answer, Cases.Run(Cases.Woven("everyday", "--on-overflow continue"), name).Out);
}
