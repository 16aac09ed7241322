namespace RecursionWeaver.Tests.Tracing;

/// <summary>Observers see a whole process, so each test has its own.</summary>
public sealed class ObserverTests
{
    private const string Factorial = """
        ┌─ Factorial(n: 2)
        │ ├─ Factorial(n: 1)
        │ │ └→ 1
        │ └→ 2

        """;

    private static readonly string Program = Subject.Weave(
        new Compiler { IsProgram = true }.Source(
            """
            using RecursionWeaver;
            static class P
            {
                static int Factorial(int n) => n < 0 ? throw new FormatException("below\nzero") : n <= 1 ? 1 : n * Factorial(n - 1);
                static async Task<int> Later(int n) { await Task.Yield(); return n == 0 ? 0 : await Later(n - 1) + 1; }
                static void Main(string[] args)
                {
                    using (args[0] == "plain" ? null : Recursion.Observe(new Watcher(args[0] == "throwing")))
                    {
                        try { Console.WriteLine(Factorial(int.Parse(args[1]))); } catch (FormatException) { Later(1).Wait(); }
                    }
                    if (args[0] != "plain") Factorial(3);
                }
                class Watcher(bool throws) : IRecursionObserver
                {
                    public void OnEnter(ObservedCall call) => Console.WriteLine(throws ? throw new InvalidOperationException("oops") : $"enter {call.Name} {call.Depth} {call.Arguments[0].Value} {Factorial(3)}");
                    public void OnExit(ObservedCall call, TraceValue result) => Console.WriteLine($"exit {call} {result}");
                    public void OnThrow(ObservedCall call, Exception exception) => Console.WriteLine($"throw {call} {exception.GetType().Name}");
                }
            }
            """
        ),
        "--mode",
        "trace"
    );

    [Fact]
    public void An_observer_sees_entry_exit_and_throw_and_its_own_calls_are_not_traced()
    {
        var trace = Paths.NewFile("t.rtrace");

        Assert.Equal(
            "enter P.Factorial 0 2 6\nenter P.Factorial 1 1 6\nexit Factorial(n: 1) 1\nexit Factorial(n: 2) 2\n2\n",
            Shell.TracingTo(trace).Dotnet(Program, "watch", "2").Out
        );
        Assert.Equal(5, TraceFile.Open(trace).Statistics.TotalCalls);
        Assert.Equal(
            "enter P.Factorial 0 -1 6\nthrow Factorial(n: -1) FormatException\nenter P.Later 0 1 6\nenter P.Later 1 0 6\nexit Later(n: 0) 0\nexit Later(n: 1) 1\n",
            Shell.TracingTo("off").Dotnet(Program, "watch", "-1").Out
        );
    }

    [Fact]
    public void An_observer_that_throws_costs_one_warning()
    {
        var outcome = Shell.TracingTo("off").Dotnet(Program, "throwing", "5").Succeeded();

        Assert.Equal("120\n", outcome.Out);
        Assert.Equal(
            "RecursionWeaver: warning: the observer P+Watcher threw InvalidOperationException (oops) and was removed.\n",
            outcome.Error
        );
    }

    [Fact]
    public void The_live_view_and_the_offline_tree_are_the_same_text()
    {
        var trace = Paths.NewFile("t.rtrace");
        Shell.TracingTo(trace).Dotnet(Program, "plain", "2");

        Assert.Equal(Factorial, Shell.TracingTo(" Console ").Dotnet(Program, "plain", "2").Error);
        Assert.Equal(Factorial, Shell.Rweave("tree", trace).Out);
        Assert.Contains(
            "│ └✗ threw FormatException: below\\nzero\n",
            Shell.TracingTo("console").Dotnet(Program, "plain", "-1").Error
        );
    }

    [Theory]
    [InlineData(
        "first=2",
        "┌─ Factorial(n: 5)\n│ ├─ Factorial(n: 4)\n… only the first 2 calls are shown\n│ │ └→ 24\n│ └→ 120\n"
    )]
    [InlineData("depth=0", "┌─ Factorial(n: 5)\n│ └→ 120\n")]
    [InlineData("every=3,first=9", "┌─ Factorial(n: 5)\n│ ├─ Factorial(n: 2)\n│ │ └→ 2\n│ └→ 120\n")]
    [InlineData(
        "deep=3",
        "RecursionWeaver: warning: cannot trace to 'console:deep=3': 'deep=3' is not one of first=N, depth=N and every=N. The program goes on untraced.\n"
    )]
    public void The_live_view_has_limits(string limits, string expected) =>
        Assert.Equal(expected, Shell.TracingTo($"console:{limits}").Dotnet(Program, "plain", "5").Succeeded().Error);
}
