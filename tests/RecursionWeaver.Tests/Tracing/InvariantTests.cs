namespace RecursionWeaver.Tests.Tracing;

public sealed class InvariantTests
{
    private const string Checked = """
        public static int Checks;
        static bool NotNegative(int n) { Checks++; return n >= 0; }
        static bool IsSum(long n, int result, int depth) => result == n * (n + 1) / 2 && depth >= 0;
        public static int GetChecks() => Checks;

        [Recursive(Requires = nameof(NotNegative))]
        public static int Halve(int n) => n == 0 ? 0 : 1 + Halve(n - 2);

        [Recursive(Ensures = nameof(IsSum))]
        public static int Sum(int n) => n == 0 ? 0 : n == 3 ? Sum(2) : n-- + Sum(n);

        [Recursive(Decreases = "n")]
        public static int Stall(int n) => n == 0 ? 0 : Stall(n == 2 ? 2 : n - 1);

        [Recursive(Ensures = nameof(IsSum), Requires = nameof(NotNegative), Decreases = "n")]
        public static async Task<int> SumAsync(int n) { await Task.Yield(); try { if (n == 0) return 0; return n == 3 ? await SumAsync(2) : n + await SumAsync(n == 9 ? 9 : n - 1); } catch (FormatException) { return -1; } }
        """;

    private static readonly Subject Traced = Subject.Traced(Checked);

    [Fact]
    public void Requires_throws_at_the_first_bad_call_with_its_values_and_path()
    {
        var violation = Traced.Throws<InvariantViolationException>("Halve", 3);

        Assert.Equal(["Halve(n: 3)", "Halve(n: 1)", "Halve(n: -1)"], violation.Path);
        Assert.Equal(("S.Halve", 2), (violation.Method, violation.Depth));
        Assert.StartsWith("Requires=\"NotNegative\" is false in Halve(n: -1), at depth 2.", violation.Message);
        Assert.Equal(2, Traced.Call("Halve", 4));
        Assert.Equal(11, Traced.Throws<InvariantViolationException>("Halve", 2001).Path.Count);
    }

    [Theory]
    [InlineData("Sum")]
    [InlineData("SumAsync")]
    public void Ensures_sees_the_arguments_as_they_were_given_and_the_result(string method)
    {
        var violation = Traced.Throws<InvariantViolationException>(method, 5);

        Assert.StartsWith(
            $"Ensures=\"IsSum\" is false of the result 3 in {method}(n: 3), at depth 2.",
            violation.Message
        );
        Assert.Equal([$"{method}(n: 5)", $"{method}(n: 4)", $"{method}(n: 3)"], violation.Path);
        Assert.Equal(3, Traced.Call(method, 2));
        Assert.Equal(3, Traced.Trace(method, 5).Statistics.FailedCalls);
    }

    [Theory]
    [InlineData("Stall", 4, "did not fall (from 2 to 2) in Stall(n: 2), at depth 3")]
    [InlineData("Stall", -1, "went on falling below zero (from -1 to -2)")]
    [InlineData("SumAsync", 10, "did not fall (from 9 to 9) in SumAsync(n: 9), at depth 2")]
    public void Decreases_may_name_a_parameter(string method, int argument, string message) =>
        Assert.Contains(message, Traced.Throws<InvariantViolationException>(method, argument).Message);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Predicates_bind_to_receivers_generics_references_spans_and_iterators(bool optimize)
    {
        var assembly = Subject.Compile(
            """
            struct Box<T>
            {
                public int Limit;
                bool Within(int n) => n <= Limit;
                static bool Kept<U>(U tag, U result, object item) => Equals(tag, result) && item is T;
                [Recursive(Requires = "Within", Ensures = "Kept")] public U Pass<U>(T item, U tag, int n) => n == 0 ? tag : Pass(item, tag, n - 1);
                [Recursive(Requires = "Within", Ensures = "Kept")] public async Task<U> Later<U>(T item, U tag, int n) => n == 0 ? tag : await Later(item, tag, n - 1);
            }
            static int Width(int low, int high) => high - low;
            static bool Filled(int total, IEnumerable<int> items) => total >= items.Count();
            [Recursive(Decreases = "Width", Ensures = "S.Filled")] static void Count(int[] items, int low, int high, out int total) { total = items.Length; if (low <= high) Count(items, low + 1, high, out total); }
            [Recursive(Decreases = "text")] static int Length(ReadOnlySpan<char> text) => text.IsEmpty ? 0 : 1 + Length(text[1..]);
            [Recursive(Decreases = "items")] static IEnumerable<int> Tails(List<int> items) { yield return items.Count; if (items.Count > 1) foreach (var x in Tails(items.Count == 3 ? items : items[1..])) yield return x; }
            public static string Run(int n, int count)
            {
                var box = new Box<int> { Limit = 2 };
                Count([1], 0, 2, out var total);
                return $"{box.Pass(1, "a", 2)} {box.Later(1, 2.5f, n).GetAwaiter().GetResult() * 2} {total} {Length("abc")} {Tails([.. new int[count]]).Sum()}";
            }
            """,
            optimize
        );
        var subject = new Subject(Subject.Weave(assembly, "--mode", "trace"));

        Assert.Equal("a 5 1 3 3", subject.Call("Run", 2, 2));
        Assert.Contains("Within", subject.Throws<InvariantViolationException>("Run", 3, 2).Message);
        Assert.Contains("(from 3 to 3)", subject.Throws<InvariantViolationException>("Run", 2, 4).Message);
    }

    [Fact]
    public void A_predicate_may_call_woven_code_which_is_neither_traced_nor_checked_nor_counted()
    {
        var subject = Subject.Traced(
            "public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2); static bool Agrees(int n, int result) => n == 9 ? throw new FormatException() : Fib(n) == result;",
            Subject.Config("MaxCalls='9'", "<Include Method='S.Fib' Ensures='Agrees'/>")
        );

        Assert.Equal(
            (9, 0),
            subject.Trace("Fib", 4).Statistics is var all ? (all.TotalCalls, all.FailedCalls) : default
        );
    }

    [Fact]
    public void An_invariant_holds_also_on_a_method_whose_only_cycle_is_far_fetched()
    {
        const string Source = """
            static bool NotNegative(int n) => n >= 0;
            static int Sum(IEnumerable<int> items, int n) { foreach (var item in items) n += item; return n; }
            static IEnumerable<int> Items() { yield return Sum([], 1); }
            public static int Run(int n) => Sum(Items(), n);
            """;
        var subject = Subject.Traced(Source, Subject.Config("", "<Include Method='S.Sum' Requires='NotNegative'/>"));

        Assert.DoesNotContain(
            Subject.Traced(Source).Trace("Run", -1).Roots,
            call => call.Argument("n").ToString() == "-1"
        );
        Assert.Equal("S.Sum", subject.Throws<InvariantViolationException>("Run", -1).Method);
        Assert.Equal(3, subject.Call("Run", 2));
    }

    [Fact]
    public void A_predicate_that_throws_leaves_tracing_on()
    {
        var subject = Subject.Traced(
            """
            static bool Check(int n) => n == 0 ? throw new FormatException() : true;
            [Recursive(Requires = "Check")] static int F(int n) => n == 5 ? 5 : F(n - 1);
            public static int Run() { try { F(1); } catch (FormatException) { } return F(5); }
            """
        );

        Assert.Equal(
            [CallOutcome.Threw, CallOutcome.Returned],
            subject.Trace("Run").Roots.Select(root => root.Outcome)
        );
    }

    [Theory]
    [InlineData("guard")]
    [InlineData("off")]
    public void They_are_absent_from_other_modes(string mode)
    {
        var subject = Subject.Of(Checked, "--mode", mode);

        Assert.Equal([2, 12, 0], new[] { subject.Call("Halve", 4), subject.Call("Sum", 5), subject.Call("GetChecks") });
    }

    [Theory]
    [InlineData("Requires = \"Positiv\"", "there is no method of that name. The nearest are: Positive")]
    [InlineData("Requires = \"Misnamed\"", "its parameter 'count' is none of n, flag, depth")]
    [InlineData("Requires = \"Mistyped\"", "its parameter 'n' is string, and must be int")]
    [InlineData("Requires = \"OfResult\"", "its parameter 'result' is none of")]
    [InlineData("Ensures = \"Number\"", "it must return bool")]
    [InlineData("Decreases = \"Positive\"", "it must return a number")]
    [InlineData("Decreases = \"flag\"", "a bool is neither a number nor has a length")]
    [InlineData("BreakWhen = \"Other.Hidden\"", "make it internal")]
    [InlineData("Requires = \"Other.Instance\"", "it must be static")]
    [InlineData("MaxDepth = -4", "MaxDepth=\"-4\" is not valid")]
    public void A_wrong_name_or_signature_is_an_error_with_its_line(string setting, string message)
    {
        var assembly = Subject.Compile(
            $$"""
            [Recursive({{setting}})] static int F(int n, bool flag) => n;
            static bool Positive(int n) => true; static bool Misnamed(int count) => true; static bool Mistyped(string n) => true;
            static bool OfResult(int result) => true; static int Number() => 0;
            class Other { static bool Hidden() => true; public bool Instance() => true; }
            """
        );

        var outcome = Shell.Rweave("weave", assembly, "--out", Paths.NewFolder(), "--mode", "trace");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("Subject.cs(2): ", outcome.Error);
        Assert.Contains(message, outcome.Error);
    }

    [Fact]
    public void With_no_debugger_a_breakpoint_is_not_evaluated()
    {
        var subject = Subject.Traced(
            """
            public static List<int> Asked = new();
            static bool IsTwo(int n) { Asked.Add(n); return n == 2; }
            [Recursive(BreakAtDepth = 1, BreakWhen = "IsTwo")] public static int F(int n) => n == 0 ? Recursion.Depth : F(n - 1);
            public static int TimesAsked() => Asked.Count;
            """
        );

        Assert.Equal([5, 0, -1], new[] { subject.Call("F", 5), subject.Call("TimesAsked"), Recursion.Depth });
    }
}
