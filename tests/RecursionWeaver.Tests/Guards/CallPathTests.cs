namespace RecursionWeaver.Tests.Guards;

/// <summary>What a refusal says of the calls that led to it.</summary>
public sealed class CallPathTests
{
    private static readonly string Program = Subject.Weave(
        new Compiler("App") { IsProgram = true }.Source(
            """
            using System.Runtime;
            if (args[1] == "paused") GC.TryStartNoGCRegion(200 << 20, 100 << 20);
            var before = GCSettings.LatencyMode;
            var thread = new Thread(() => S.Start(args[0]), 8 << 20);
            thread.Start();
            thread.Join();
            Console.WriteLine(GCSettings.LatencyMode == before);
            static class S
            {
                static int calls;
                public static void Start(string name)
                {
                    try { Lead(3000, name); }
                    catch (Exception e) { Console.WriteLine($"{calls:N0}\n{e.Message}"); }
                }
                static int Lead(int n, string name) =>
                    n > 0 ? Lead(n - 1, name) : name == "Alone" ? Alone(0) : Twice(0);
                static int Alone(int n) => Alone(++calls) + 1;
                static int Twice(int n) => ++calls % 2 == 0 ? Twice(n) + 1 : Between(n);
                static int Between(int n) => Twice(n) + 1;
            }
            """
        ),
        "--include",
        "S.Alone",
        "--include",
        "S.Twice"
    );

    [Theory]
    [InlineData("Alone", "", 1)]
    [InlineData("Alone", "paused", 1)]
    [InlineData("Twice", "", 2)]
    public void The_depth_the_turns_and_the_callers_are_exact_and_the_collector_is_left_as_it_was(
        string method,
        string collector,
        int callsInTurn
    )
    {
        var lines = new Shell().Dotnet(Program, method, collector).Succeeded().Out.TrimEnd().Split('\n');

        var depth = int.Parse(lines[0].Replace(",", ""));
        Assert.Equal($"S.{method} was about to overflow the stack at depth {lines[0]}.", lines[1]);
        Assert.Contains($"  Cycle, {(depth + 1) / callsInTurn:N0} times:", lines);
        Assert.Equal("    at S.Lead", lines[Array.IndexOf(lines, "  Called from:") + 1]);
        Assert.Equal("True", lines[^1]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_frame_has_the_line_of_its_call(bool optimize)
    {
        const string Source = """
            static Func<int, int> first, second;
            public static int Lambdas(int n)
            {
                first = x =>
                    second(x) + 1; // to second
                second = x =>
                    first(x) + 2; // to first
                return first(n);
            }
            public static int Overloads(int n) => Visit(n);
            static int Visit(int node)
            {
                if (node < 0)
                    return Visit(-node) + 1;
                return Visit((long)node) + 1; // to long
            }
            static int Visit(long node)
            {
                GC.KeepAlive(null);
                return Visit((int)node) + 1; // to int
            }
            public static int Turns(int n)
            {
                if (n % 2 == 0)
                    return Turns(n + 1) + 1; // even
                return Turns(n + 1) + 2; // odd
            }
            public static async Task<int> Later(int n)
            {
                if (n < 0)
                    return await Later(-n);
                return await Later(n) + 1; // to itself
            }
            """;
        var subject = new Subject(Subject.Weave(Subject.Compile(Source, optimize)));
        string Frame(string method, string mark) =>
            $"at S.{method} in Subject.cs:{Array.FindIndex(Source.Split('\n'), line => line.EndsWith(mark, StringComparison.Ordinal)) + 2}";
        string[] Cycle(string method) =>
            [
                .. subject
                    .Throws<RecursionLimitException>(method, -1)
                    .StackTrace.Split('\n', StringSplitOptions.TrimEntries)
                    .Skip(1)
                    .TakeWhile(line => line.StartsWith("at ", StringComparison.Ordinal))
                    .Order(),
            ];

        Assert.Equal(
            new[] { Frame("Lambdas.lambda", "to second"), Frame("Lambdas.lambda", "to first") }.Order(),
            Cycle("Lambdas")
        );
        Assert.Equal(new[] { Frame("Visit", "to long"), Frame("Visit", "to int") }.Order(), Cycle("Overloads"));
        Assert.Matches(
            @"Turns in Subject.cs:(26, and in other turns 27|27, and in other turns 26)$",
            Assert.Single(Cycle("Turns"))
        );
        Assert.Equal([Frame("Later", "to itself")], Cycle("Later"));
    }

    [Fact]
    public void Where_the_stack_cannot_be_examined_no_depth_is_given()
    {
        var method = new Counting.ModuleMethods(
            Subject
                .Of("public static int F(int n) => n < 1 ? 0 : F(n - 1) + 1;")
                .Assembly.GetManifestResourceStream("RecursionWeaver.Methods.Subject")!,
            typeof(CallPathTests).Assembly
        ).Create(0);

        var report = new RecursionWeaver.Guards.LimitReport(new(LimitKind.Stack, method));

        Assert.StartsWith(
            "S.F was about to overflow the stack. The calls that led here could not be examined.",
            report.Message
        );
    }
}
