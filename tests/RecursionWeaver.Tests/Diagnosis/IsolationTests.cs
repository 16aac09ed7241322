namespace RecursionWeaver.Tests.Diagnosis;

public sealed class IsolationTests
{
    private const string Right = "n == 0 ? 0 : n + Sum(n - 1)";

    [Theory]
    [InlineData("n <= 1 ? 0 : n + Sum(n - 1)", BugKind.OffByOne, 1)]
    [InlineData("n == 0 ? 7 : n + Sum(n - 1)", BugKind.BaseCase, 0)]
    [InlineData("n == 0 || n == 3 ? 0 : n + Sum(n - 1) + Sum(0)", BugKind.MissingCase, 3)]
    [InlineData("n == 0 ? 1 : n + Sum(n - 1)", BugKind.OffByOne, 0)]
    [InlineData("n == 0 ? 0 : n == 2 ? throw new FormatException() : n + Sum(n - 1)", BugKind.MissingCase, 2)]
    [InlineData("n == 0 ? 0 : n < 3 ? n + Sum(n - 1) : n * Sum(n - 1)", BugKind.WrongCombination, 3)]
    public void The_smallest_wrong_call_is_found_by_a_reference_a_check_or_a_good_trace(
        string body,
        BugKind kind,
        int argument
    )
    {
        static int Expected(CallNode call) => Enumerable.Range(1, call.Argument("n").As<int>()).Sum();

        var trace = Trace(body);
        var wrong = Isolator.WithReference(trace.Roots[0], call => Expected(call))!;

        Assert.Equal((kind, argument), (wrong.Kind, wrong.Call.Argument("n").As<int>()));
        Assert.Same(
            wrong.Call,
            Isolator.WithCheck(trace.Roots[0], call => Equals(call.Result?.Value, Expected(call)))!.Call
        );
        Assert.Equal(argument, TraceDiff.Between(Trace(Right), trace)!.Bad!.Argument("n").As<int>());
    }

    [Theory]
    [InlineData(
        "n <= 1 ? 0 : n + Sum(n - 1)",
        BugKind.WrongCalls,
        "Sum(n: 1) → 0 ends where the good run goes on to call Sum(n: 0)."
    )]
    [InlineData(
        "n < 0 ? 0 : n + Sum(n - 1)",
        BugKind.WrongCalls,
        "Sum(n: 0) goes on to call Sum(n: -1), where the good run ends it with → 0."
    )]
    [InlineData(
        "n <= 0 ? 0 : n + Sum(n - 2)",
        BugKind.WrongCalls,
        "Sum(n: 5) calls Sum(n: 3), where the good run calls Sum(n: 4)."
    )]
    [InlineData(
        "n == 0 ? 0 : n - Sum(n - 1)",
        BugKind.WrongCombination,
        "Sum(n: 2) makes the same calls in both runs, and ends differently. From the good run to the bad, result: 3 → 1."
    )]
    public void A_diff_says_how_the_runs_part(string body, BugKind kind, string message)
    {
        var difference = TraceDiff.Between(Trace(Right), Trace(body))!;

        Assert.Equal(kind, difference.Kind);
        Assert.StartsWith(message, difference.Message);
    }

    [Fact]
    public void Right_runs_have_no_wrong_call_and_no_difference_even_with_other_objects()
    {
        const string Source = "public static int[] Reverse(int[] a) => a.Length < 2 ? a : [.. Reverse(a[1..]), a[0]];";
        TraceFile Run(string capture, params int[] items) =>
            Subject.Traced(Source, "--capture", capture).Trace("Reverse", items);
        static object Reference(CallNode call) => Enumerable.Reverse(call.Argument("a").As<int[]>());

        Assert.Null(Isolator.WithReference(Run("snapshot", 1, 2, 3).Roots[0], Reference));
        Assert.Null(TraceDiff.Between(Run("snapshot", 1, 2, 3), Run("snapshot", 1, 2, 3)));
        Assert.NotNull(TraceDiff.Between(Run("snapshot", 1, 2, 3), Run("snapshot", 1, 2, 4)));
        Assert.Throws<InvalidCastException>(() => Isolator.WithReference(Run("values", 1, 2).Roots[0], Reference));
    }

    private static TraceFile Trace(string body) =>
        Subject.Traced($"public static int Sum(int n) => {body};").Trace("Sum", 5);
}
