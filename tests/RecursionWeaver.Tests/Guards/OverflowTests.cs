namespace RecursionWeaver.Tests.Guards;

/// <summary>Each runs in a process of its own, since a failure kills it.</summary>
public sealed class OverflowTests
{
    private const string Refused = "caught RecursionWeaver.RecursionLimitException";

    public static TheoryData<string, string, int> Handlers =>
        Combine(["Plain", "Rethrowing", "Wrapping", "Retrying", "CleaningUp", "Iterating", "Awaiting"], [256, 8192]);

    public static TheoryData<string, string, int> Routes =>
        Combine(
            [
                "AwaitingAndRetrying",
                "Streaming",
                "Piping",
                "Stored",
                "Linq",
                "Expression",
                "Reflected",
                "Activating",
                "InvokingConstructor",
                "Dynamic",
                "Formatting",
                "Hashing",
                "Sorting",
                "Counting",
                "Indexing",
                "Searching",
                "Copying",
                "Describing",
                "Interpolating",
                "CustomFormatting",
                "Writing",
                "Serializing",
                "Constructing",
                "PastUnwovenHandler",
                "RetryingInFinally",
            ],
            [512]
        );

    [Theory]
    [MemberData(nameof(Handlers))]
    [MemberData(nameof(Routes))]
    public void An_endless_recursion_is_caught_and_the_process_lives(string method, string mode, int kilobytes)
    {
        var output = Run($"--mode {mode}", $"Overflows.{method}", 0, kilobytes, optimize: kilobytes != 256);

        Assert.StartsWith(Refused, output);
        Assert.InRange(output.Split('\n').Length, 4, 24);
    }

    [Theory]
    [InlineData("guard", 256)]
    [InlineData("trace", 8192)]
    public void Handlers_that_drop_the_cause_do_not_overflow_either(string mode, int kilobytes) =>
        Assert.StartsWith(
            "caught System.InvalidOperationException: at 0",
            Run($"--mode {mode}", "Overflows.Replacing", 0, kilobytes)
        );

    [Fact]
    public void Unwoven_the_same_program_dies() =>
        Assert.Contains(
            "Stack overflow",
            new Shell().Dotnet(Subject.Program("--mode off"), "Overflows.Rethrowing", "0", "256").Error
        );

    [Theory]
    [InlineData("guard", 64)]
    [InlineData("trace", 64)]
    [InlineData("guard --max-depth 50", 100)]
    public void A_thread_with_a_small_stack_makes_shallow_calls(string mode, int kilobytes) =>
        Assert.Equal("6765\n", Run($"--mode {mode}", "Workloads.Fib", 20, kilobytes));

    [Theory]
    [InlineData("guard")]
    [InlineData("trace")]
    public void A_thread_with_a_small_stack_is_still_guarded(string mode) =>
        Assert.StartsWith(Refused, Run($"--mode {mode}", "Overflows.Plain", 0, 128));

    [Fact]
    public void The_message_folds_the_cycle_and_gives_lines_callers_and_arguments() =>
        Assert.Matches(
            """
            ^caught RecursionWeaver.RecursionLimitException: Programs.Overflows.Plain was about to overflow the stack at depth [\d,]{5,}.
              Cause, at Overflows.cs:15: .*
              Try: .*
              Cycle, [\d,]+ times:
                at Programs.Overflows.Plain in Overflows.cs:15
              Called from:
                at Programs.Launcher.Run
                at Programs.Launcher.Main.lambda
              First call: Plain\(n: 7\)
              Last call:  Plain\(n: \d+\)
            """,
            Run("--mode trace", "Overflows.Plain", 7, 1024, optimize: false)
        );

    [Theory]
    [InlineData("guard")]
    [InlineData("trace")]
    public void Where_the_stack_runs_out_in_a_side_call_the_recursing_method_is_named(string mode)
    {
        var subject = Subject.Of(
            """
            public static int Endless(int n) => Digits(1234567) + Endless(n + 1);
            static int Digits(int n) => n < 10 ? 1 : 1 + Digits(n / 10);
            """,
            "--mode",
            mode
        );

        var refusal = subject.Throws<RecursionLimitException>("Endless", 0);

        Assert.Equal("S.Endless", refusal.Method);
        Assert.InRange(refusal.Depth, 1000, 100_000);
        Assert.StartsWith($"S.Endless was about to overflow the stack at depth {refusal.Depth:N0}.", refusal.Message);
    }

    private static string Run(string options, string method, int argument, int kilobytes, bool optimize = true) =>
        new Shell().Dotnet(Subject.Program(options, optimize), method, $"{argument}", $"{kilobytes}").Succeeded().Out;

    private static TheoryData<string, string, int> Combine(string[] methods, int[] stacks)
    {
        var cases = new TheoryData<string, string, int>();
        foreach (var (method, stack) in methods.SelectMany(method => stacks.Select(stack => (method, stack))))
        {
            cases.Add(method, "guard", stack);
            cases.Add(method, "trace", stack);
        }

        return cases;
    }
}
