using System.Text.Json;

namespace RecursionWeaver.Tests.Tooling;

public sealed class WhereTests
{
    private static readonly Subject Program = Subject.Traced(
        """
        public enum Side { Left, Right }
        public sealed record Node(string Label, Node Next, int[] Marks);
        static long Ways(int n, int k) => n == 0 ? 1 : n < 0 || k == 0 ? 0 : Ways(n - k, k) + Ways(n, k - 1);
        static int Risky(int n) { if (n == 0) throw new FormatException(); try { return Risky(n - 1) + (int)Ways(n, 2); } catch (FormatException) when (n % 3 == 0) { return -1; } }
        static async Task<int> Fan(int n) { await Task.Yield(); return n == 0 ? (int)Ways(3, 2) : (await Task.WhenAll(Fan(n - 1), Fan(n - 1))).Sum(); }
        public static void Mixed() { Ways(28, 6); Risky(7); Fan(3).Wait(); Ways(5, 5); }
        static bool Kinds(int n, string text, double share, Side side, char mark, bool on, List<int> items, decimal price) =>
            n == 0 || Kinds(n - 1, n == 1 ? null : text + "\\", share / 10, (Side)(n % 2), (char)(mark + 1), !on, [.. items, n], price * 2);
        public static void AllKinds() => Kinds(3, "a", 1, Side.Left, 'x', true, [], 0.25m);
        [Recursive(Capture = CaptureMode.Snapshot)] static int Open(Node node) => node is null ? 0 : 1 + Open(node.Next);
        static int Shut(Node node) => node is null ? 0 : 1 + Shut(node.Next);
        public static void Nodes(bool open) { var first = new Node("a", new(null, new("c", null, [7, 8]), []), [1]); _ = open ? Open(first) : Shut(first); }
        public enum Level { Low = 0, Lowest = 0, High }
        static Task<int> Dated(int n, DateTime day, TimeSpan wait, Level level, Memory<int> part) => n == 0 ? Task.FromResult(7) : Dated(n - 1, day.AddDays(1), wait * 2, level, part);
        public static void Dates() => Dated(2, new(2020, 1, 1), TimeSpan.FromSeconds(1), Level.Low, new int[2]);
        static int Climb(int depth, string method = "GET") => depth == 10 ? 0 : Climb(depth + 1, "PUT");
        public static void Shadowed() => Climb(7);
        static int Long(string text, int n) => n == 0 ? 0 : Long(text, n - 1);
        public static void LongText() => Long(new string('a', 150) + "z", 1);
        """
    );

    private static readonly string Mixed = Program.TraceToFile("Mixed");
    private static readonly string AllKinds = Program.TraceToFile("AllKinds");

    private delegate bool? Filter(CallNode call);

    [Fact]
    public void Summary_tree_and_export_select_what_the_same_filter_selects_of_the_nodes()
    {
        var random = new Random(27);
        var calls = TraceFile.Open(Mixed).Roots.SelectMany(root => root.SelfAndDescendants()).ToList();
        for (var round = 0; round < 40; round++)
        {
            var (text, filter) = RandomCondition(random, levels: 3);
            var matches = calls.FindAll(call => filter(call) == true);
            var withAncestors = matches.SelectMany(call => call.Path()).Select(call => call.Id).Distinct().Order();

            var methods = Shell
                .Rweave("summary", Mixed, "--where", text, "--json")
                .Succeeded()
                .Json.GetProperty("methods")
                .EnumerateArray();

            Assert.Equal(
                matches
                    .GroupBy(call => call.Name)
                    .Select(alike =>
                        (
                            text,
                            alike.Key,
                            alike.Count(),
                            alike.Max(call => call.Depth),
                            alike.Count(call => call.Outcome == CallOutcome.Threw)
                        )
                    )
                    .Order(),
                methods
                    .Select(one =>
                        (
                            text,
                            $"{one.GetProperty("name")}",
                            one.GetProperty("calls").GetInt32(),
                            one.GetProperty("maxDepth").GetInt32(),
                            one.GetProperty("failedCalls").GetInt32()
                        )
                    )
                    .Order()
            );
            Assert.All(
                methods,
                method =>
                {
                    var own = matches.Where(call => call.Name == $"{method.GetProperty("name")}").ToHashSet();
                    var ticks = own.Where(call => !call.Path()[..^1].Exists(own.Contains))
                        .Sum(call => call.EndTime - call.StartTime);
                    Assert.Equal(
                        own.First().Method.ToTime(ticks).TotalMilliseconds,
                        method.GetProperty("totalMs").GetDouble()
                    );
                }
            );
            string[][] commands =
            [
                ["tree", Mixed, "--json"],
                ["export", Mixed, "--format", "json", "--out", "-"],
            ];
            Assert.All(
                commands,
                command =>
                {
                    var shown = Listed(Shell.Rweave([.. command, "--where", text]));
                    Assert.Equal(withAncestors, shown.Select(call => call.Id).Order());
                    Assert.Equal(
                        matches.Select(call => call.Id).Order(),
                        shown.Where(call => call.IsMatch).Select(call => call.Id).Order()
                    );
                }
            );
        }
    }

    [Fact]
    public void A_condition_that_always_holds_gives_the_plain_summary() =>
        Assert.Equal(
            Shell.Rweave("summary", Mixed, "--json").Out,
            Shell.Rweave("summary", Mixed, "--json", "--where", "depth >= 0").Out
        );

    [Theory]
    [InlineData("text == \"a\\\\\"", 1)]
    [InlineData("text == @\"a\\\\\"", 1)]
    [InlineData("text == 'a'", 1)]
    [InlineData("text == null", 1)]
    [InlineData("text != null && text.Length > 1", 2)]
    [InlineData("text?.Length == null", 1)]
    [InlineData("!(text.Length > 1)", 1)]
    [InlineData("text[0] == 'a'", 3)]
    [InlineData("share == 0.1", 1)]
    [InlineData("share < 1e-2 || share >= 1", 2)]
    [InlineData("side == Side.Right", 2)]
    [InlineData("side == \"Left\"", 2)]
    [InlineData("mark > 'y'", 2)]
    [InlineData("on", 2)]
    [InlineData("!on && result", 2)]
    [InlineData("items.Count > n", 2)]
    [InlineData("price == 0.5m", 1)]
    [InlineData("n > -1 && n < 0x2 && n != int.MaxValue", 2)]
    [InlineData("method == Kinds && outcome == returned && duration < 5min", 4)]
    [InlineData("method != \"*.Kin*\" || duration < 0", 0)]
    public void Values_compare_as_in_CSharp(string condition, int count)
    {
        var outcome = Shell.Rweave("summary", AllKinds, "--where", condition, "--json").Succeeded();

        Assert.Equal((count, ""), (outcome.Json.GetProperty("totalCalls").GetInt32(), outcome.Error));
    }

    [Theory]
    [InlineData("node.Label == null", 1)]
    [InlineData("node?.Label == null", 2)]
    [InlineData("node.Next.Label == \"c\"", 1)]
    [InlineData("node.Marks[1] == 8 && node.Marks.Length == 2", 1)]
    public void Fields_are_read_from_snapshots(string condition, int count) =>
        Assert.Contains(
            $": {count} matching call",
            Shell.Rweave("summary", Program.TraceToFile("Nodes", true), "--where", condition).Succeeded().Out
        );

    [Theory]
    [InlineData("result == 7", 3, "")]
    [InlineData("day == '2020-01-02'", 1, "")]
    [InlineData("day > '2020-01-01'", 2, "")]
    [InlineData("wait > 1s", 2, "")]
    [InlineData("level == Level.Lowest && level == Level.Low", 3, "")]
    [InlineData(
        "part.Length == 2",
        0,
        "rweave: warning: `part.Length == 2` could not be tested for any call that came to it, since none has both its values.\n"
    )]
    public void Tasks_dates_and_times_compare_as_what_they_stand_for(string condition, int count, string warning)
    {
        var outcome = Shell.Rweave("summary", Program.TraceToFile("Dates"), "--where", condition, "--json");

        Assert.Equal((count, warning), (outcome.Json.GetProperty("totalCalls").GetInt32(), outcome.Error));
    }

    [Fact]
    public void A_field_that_was_not_recorded_matches_nothing_and_is_named()
    {
        var outcome = Shell
            .Rweave("tree", Program.TraceToFile("Nodes", false), "--where", "node.Label != \"a\"")
            .Succeeded();

        Assert.Equal("", outcome.Out);
        Assert.Contains("`node.Label != \"a\"` could not be tested for some calls", outcome.Error);
        Assert.Contains("--capture snapshot", outcome.Error);
    }

    [Fact]
    public void An_argument_comes_before_what_every_call_has_and_the_user_is_told()
    {
        var trace = Program.TraceToFile("Shadowed");
        var ofArgument = Shell.Rweave("summary", trace, "--where", "depth >= 8");

        Assert.Contains(": 3 matching calls", ofArgument.Out);
        Assert.Contains("`call.depth` is always that of the call", ofArgument.Error);
        Assert.Contains(": 2 matching calls", Shell.Rweave("summary", trace, "--where", "call.depth >= 2").Out);
        Assert.Contains(
            ": 1 matching call",
            Shell.Rweave("summary", trace, "--where", "method == Climb && method == 'GET'").Out
        );
    }

    [Theory]
    [InlineData(
        "n == 1 && pricee == null",
        "at column 11 ('pricee == null'): no call in the trace has an argument named 'pricee'. The nearest are: price"
    )]
    [InlineData(
        "items.Countt > 1",
        "at column 7 ('Countt > 1'): no object in the trace has a field named 'Countt'. The nearest are: Count"
    )]
    [InlineData("call.method == Kindz", "no method in the trace is named \"Kindz\". The nearest are: ")]
    [InlineData("call.outcome == failed", "an outcome is one of unfinished, returned, threw")]
    [InlineData("n = 1", "at column 3 ('= 1'): write == to compare")]
    [InlineData("n <", "at the end of 'n <': a value is missing")]
    [InlineData("", "a value is missing")]
    [InlineData("(n < 1", "a ) is missing")]
    [InlineData("n % 2 == 0", "at column 3 ('% 2 == 0'): this is not understood")]
    [InlineData("0 < n < 2", "this is a condition, where a value is needed")]
    [InlineData("text == \"a", "this text does not end")]
    [InlineData("text == \"C:\\Users\"", "that is no escape")]
    [InlineData("call.duration > 5", "a time needs its unit")]
    public void A_bad_condition_gets_its_place_and_the_nearest_names(string condition, string message) =>
        ReportTests.AssertRefused(Shell.Rweave("tree", AllKinds, "--where", condition), message);

    [Fact]
    public void The_tree_marks_each_match_under_its_ancestors() =>
        Assert.Equal(
            "┌─ Fib(n: 4)|│ ├─ Fib(n: 3)  ◀|│ │ ├─ Fib(n: 2)  ◀|│ │ │ └→ 1|│ │ └→ 2|│ ├─ Fib(n: 2)  ◀|│ │ └→ 1|│ └→ 3|",
            Shell.Rweave("tree", Traces.Fib4, "--where", "n == 2 || result == 2").Out.Replace('\n', '|')
        );

    [Theory]
    [InlineData("--deepest", "Chain(n: 0)  ◀", "94 calls folded, down to depth 96")]
    [InlineData("--path 51", "Chain(n: 50)  ◀", "44 calls folded, down to depth 46")]
    [InlineData("--deepest --where n>40", "Chain(n: 41)  ◀", "53 calls folded")]
    [InlineData("--where n==60||n==1", "Chain(n: 60)  ◀", "52 calls folded")]
    public void A_long_path_is_folded_and_a_match_never_is(string options, string match, string fold)
    {
        var text = Shell.Rweave(["tree", Traces.Of("Chain", 100), .. options.Split(' ')]).Succeeded().Out;

        Assert.Contains(match, text);
        Assert.Contains(fold, text);
        Assert.InRange(text.Count(letter => letter == '\n'), 12, 32);
    }

    [Fact]
    public void A_path_to_no_call_is_refused() =>
        ReportTests.AssertRefused(Shell.Rweave("tree", Traces.Fib4, "--path", "10"), "has no call with the id 10");

    [Fact]
    public void A_value_that_was_cut_short_can_be_seen_whole()
    {
        var trace = Program.TraceToFile("LongText");

        Assert.Contains("--whole shows all", Shell.Rweave("tree", trace).Error);
        Assert.Contains($"Long(text: \"{new string('a', 150)}z\", n: 0)", Shell.Rweave("tree", trace, "--whole").Out);
    }

    private static List<(long Id, bool IsMatch)> Listed(Outcome outcome)
    {
        var found = new List<(long, bool)>();
        using var json = JsonDocument.Parse(outcome.Succeeded().Out, new() { MaxDepth = 200 });
        for (
            var pending = new Stack<JsonElement>(json.RootElement.GetProperty("roots").EnumerateArray());
            pending.TryPop(out var call);

        )
        {
            found.Add((call.GetProperty("id").GetInt64(), call.TryGetProperty("match", out _)));
            call.GetProperty("children").EnumerateArray().ToList().ForEach(pending.Push);
        }

        return found;
    }

    private static (string Text, Filter Filter) RandomCondition(Random random, int levels)
    {
        if (levels > 0 && random.Next(4) is > 0 and var join)
        {
            var (left, right) = (RandomCondition(random, levels - 1), RandomCondition(random, levels - 1));
            return join switch
            {
                1 => ($"!({left.Text})", call => !left.Filter(call)),
                2 => ($"({left.Text} && {right.Text})", call => left.Filter(call) & right.Filter(call)),
                _ => ($"({left.Text} || {right.Text})", call => left.Filter(call) | right.Filter(call)),
            };
        }

        static long? Argument(CallNode call, string name) =>
            call.Arguments.FirstOrDefault(one => one.Name == name)?.Value.As<long>();
        long constant = random.Next(-2, 9);
        (string Text, Func<CallNode, long?> Of)[] numbers =
        [
            ("n", call => Argument(call, "n")),
            ("k", call => Argument(call, "k")),
            ("result", call => call.Result?.As<long>()),
            ("depth", call => call.Depth),
            ($"{constant}", _ => constant),
        ];
        (string Text, Func<long, long, bool> Holds)[] operators =
        [
            ("==", (a, b) => a == b),
            ("!=", (a, b) => a != b),
            ("<", (a, b) => a < b),
            ("<=", (a, b) => a <= b),
            (">", (a, b) => a > b),
            (">=", (a, b) => a >= b),
        ];
        var (one, other, comparison) = (
            numbers[random.Next(4)],
            numbers[Math.Min(4, random.Next(12))],
            operators[random.Next(6)]
        );
        return random.Next(10) switch
        {
            0 => ("outcome == threw", call => call.Outcome == CallOutcome.Threw),
            1 => ("method == Ways", call => call.Name == "S.Ways"),
            2 => ("duration > 20us", call => call.Duration > TimeSpan.FromMicroseconds(20)),
            _ => (
                $"{one.Text} {comparison.Text} {other.Text}",
                call => (one.Of(call), other.Of(call)) is ({ } a, { } b) ? comparison.Holds(a, b) : null
            ),
        };
    }
}
