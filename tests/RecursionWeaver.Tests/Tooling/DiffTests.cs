namespace RecursionWeaver.Tests.Tooling;

public sealed class DiffTests
{
    private static readonly Subject Echo = Subject.Traced(
        """
        static object Pass(object value, int n) => n == 0 ? value : Pass(value, n - 1);
        static int item;
        static IEnumerable<int> Each(int left) { yield return item; if (left > 0) foreach (var one in Each(left - 1)) yield return one; }
        static string message;
        static int Fail(int n) => n == 0 ? throw new IOException(message) : Fail(n - 1);
        public sealed record Box(object Content);
        public static void Run(string kind, bool other) => Pass(kind switch
        {
            "text" => new string('a', 120) + (other ? "b" : "c"),
            "space" => other ? "a\u00a0" : "a ",
            "zero" => other ? -0.0 : 0.0,
            "shape" => other ? new int[2, 3] : new int[3, 2],
            "items" => (item = other ? 1 : 2) * 0 + Each(1).Count(),
            "message" => (message = other ? "full" : "gone") + Fail(1),
            "type" => other ? 1L : (object)1,
            "count" => Enumerable.Range(0, other ? 61 : 60).ToList(),
            "key" => new Dictionary<string, int> { [other ? "b" : "a"] = 1 },
            "cut" => Enumerable.Range(0, 5000).Select(i => other && i == 4999 ? 0 : i).ToArray(),
            _ => new Box(new[] { new Box(1), new Box(other ? null : 2) }),
        }, 1);
        """,
        "--capture",
        "snapshot"
    );

    [Fact]
    public void Runs_whose_contents_were_not_recorded_are_not_called_the_same()
    {
        string[] diff = ["diff", Questions.Trace("merge-good"), Questions.Trace("merge-bad")];

        Assert.Contains(
            "their values may differ: contents were not recorded, or only in part, for `items` of Calls.Merge, `result` of",
            Shell.Rweave(diff).Out
        );
        Assert.Equal(2, Shell.Rweave([.. diff, "--json"]).Json.GetProperty("unrecorded").GetArrayLength());
        Assert.Equal(
            "The runs make the same calls, with the same values.\n",
            Shell.Rweave("diff", Traces.Fib4, Traces.Of("Fib", 4)).Out
        );
    }

    [Theory]
    [InlineData("reference")]
    [InlineData("snapshot")]
    public void An_argument_named_result_is_not_compared_with_the_result(string capture)
    {
        var program = Subject.Traced(
            """
            static bool Fill(int n, ref List<int> result) { result.Add(n); return n == 0 || Fill(n - 1, ref result); }
            public static void Run() { List<int> all = []; Fill(2, ref all); }
            """,
            capture == "snapshot" ? ["--capture", capture] : []
        );

        Assert.Null(TraceDiff.Between(program.Trace("Run"), program.Trace("Run")));
    }

    [Fact]
    public void An_argument_that_was_renamed_is_still_compared()
    {
        static TraceFile Run(string name, int value) =>
            Subject
                .Traced($"public static int Down(int {name}, int n) => n == 0 ? 0 : Down({name}, n - 1);")
                .Trace("Down", value, 1);

        Assert.Null(TraceDiff.Between(Run("old", 1), Run("fresh", 1)));
        Assert.NotNull(TraceDiff.Between(Run("old", 1), Run("fresh", 2)));
    }

    [Fact]
    public void One_object_in_two_places_differs_from_an_equal_copy()
    {
        var program = Subject.Traced(
            """
            static int Pass(int[] one, int[] other, int n) => n == 0 ? 0 : Pass(one, other, n - 1);
            public static void Run(bool copies) { int[] row = [1, 2]; Pass(row, copies ? [1, 2] : row, 1); }
            """,
            "--capture",
            "snapshot"
        );

        Assert.EndsWith(
            "other: an object of its own → the same object as one.",
            TraceDiff.Between(program.Trace("Run", true), program.Trace("Run", false))?.Message
        );
        Assert.Null(TraceDiff.Between(program.Trace("Run", false), program.Trace("Run", false)));
    }

    [Fact]
    public void With_snapshots_it_prints_the_path_that_differs() =>
        Assert.Contains(
            "result[11].End: 115 → 113.",
            Shell.Rweave("diff", Questions.Trace("merge-good", true), Questions.Trace("merge-bad", true)).Out
        );

    [Theory]
    [InlineData("text", "value: \"…aaaaaaaaaaaaaaaaaaaac\" → \"…aaaaaaaaaaaaaaaaaaaab\", from character 120")]
    [InlineData("space", "where U+0020 becomes U+00A0")]
    [InlineData("zero", "Pass(value: -0, n: 1), where the good run calls Pass(value: 0, n: 1)")]
    [InlineData("shape", "or only in part, for `value` of S.Pass")]
    [InlineData("items", "or only in part, for `yield return` of S.Each")]
    [InlineData("message", "threw IOException: full, and in the good run with ✗ threw IOException: gone")]
    [InlineData("type", "value: 1 (Int32) → 1 (Int64)")]
    [InlineData("count", "value.Count: 60 → 61")]
    [InlineData("key", "value.Keys[0]: \"a\" → \"b\"")]
    [InlineData("nested", "value.Content[1].Content: 2 → null")]
    [InlineData("cut", "contents were not recorded, or only in part, for `value` of S.Pass")]
    public void The_two_sides_never_read_the_same(string kind, string text) =>
        Assert.Contains(
            text,
            Shell.Rweave("diff", Echo.TraceToFile("Run", kind, false), Echo.TraceToFile("Run", kind, true)).Out
        );

    [Fact]
    public void A_memoization_is_given_no_name_of_a_bug_and_the_summary_shows_what_it_saves()
    {
        string[] diff = ["diff", Questions.Trace("coins"), Questions.Trace("coins-memo")];
        var summary = Shell.Rweave([.. diff, "--summary"]);
        var method = Shell.Rweave([.. diff, "--summary", "--json"]).Json.GetProperty("methods")[0];

        Assert.DoesNotMatch("(?i)off.by.one|base case|too early|wrong", Shell.Rweave(diff).Out);
        Assert.Equal("wrong-calls", Shell.Rweave([.. diff, "--json"]).Json.GetProperty("kind").GetString());
        Assert.Matches(@"5,167 → 189  44 → 10  .+s → .+s  Calls\.Ways", summary.Out);
        Assert.Equal(
            (1, 5167, 189),
            (
                summary.ExitCode,
                method.GetProperty("before").GetProperty("calls").GetInt32(),
                method.GetProperty("after").GetProperty("calls").GetInt32()
            )
        );
        Assert.Equal(0, Shell.Rweave("diff", Traces.Fib4, Traces.Of("Fib", 4), "--summary").ExitCode);
    }
}
