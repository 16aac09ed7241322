using RecursionWeaver.Stacks;

namespace RecursionWeaver.Tests.Guards;

public sealed class LimitTests
{
    private const string Fib = "public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);";

    private const string Walk = """
        public static IEnumerable<int> Walk(int n) { yield return n; if (n > 0) foreach (var x in Walk(n - 1)) yield return x; }
        public static int Take(int n, int count) => Walk(n).Take(count).Count();
        """;

    public static TheoryData<string> Modes => ["guard", "trace"];

    [Theory]
    [MemberData(nameof(Modes))]
    public void Fib_of_4_passes_with_MaxDepth_3_and_throws_with_2(string mode)
    {
        Assert.Equal(3, Subject.Of(Fib, "--mode", mode, "--max-depth", "3").Call("Fib", 4));

        var refusal = Subject.Of(Fib, "--mode", mode, "--max-depth", "2").Throws<RecursionLimitException>("Fib", 4);
        Assert.Equal((LimitKind.Depth, "S.Fib", 3), (refusal.Kind, refusal.Method, refusal.Depth));
        Assert.Equal(["S.Fib"], refusal.Cycle);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void MaxCalls_counts_one_outermost_call(string mode)
    {
        var subject = Subject.Of(Fib, "--mode", mode, "--max-calls", "9");

        Assert.Equal([3, 3], new[] { subject.Call("Fib", 4), subject.Call("Fib", 4) });
        Assert.Equal(
            LimitKind.Calls,
            Subject.Of(Fib, "--mode", mode, "--max-calls", "8").Throws<RecursionLimitException>("Fib", 4).Kind
        );
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Counters_are_right_again_after_any_exception(string mode)
    {
        var subject = Subject.Of(
            "public static int F(int n, bool fail) => n > 0 ? F(n - 1, fail) : fail ? throw new FormatException() : 7;",
            "--mode",
            mode,
            "--max-depth",
            "5"
        );

        Assert.Throws<FormatException>(() => subject.Call("F", 5, true));
        Assert.Throws<RecursionLimitException>(() => subject.Call("F", 6, false));
        Assert.Equal(7, subject.Call("F", 5, false));
        Assert.Throws<RecursionLimitException>(() => subject.Call("F", 6, false));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Each_thread_counts_for_itself(string mode)
    {
        var subject = Subject.Of(
            "public static bool F(int n, Barrier all) => n > 0 ? F(n - 1, all) : all.SignalAndWait(30_000);",
            "--mode",
            mode,
            "--max-depth",
            "5"
        );
        using var all = new Barrier(4);

        var results = Enumerable
            .Range(0, 4)
            .Select(_ => Task.Factory.StartNew(() => subject.Call("F", 5, all), TaskCreationOptions.LongRunning))
            .ToList();

        Assert.All(results, result => Assert.Equal(true, result.Result));
    }

    [Theory]
    [InlineData("--max-calls", "100")]
    [InlineData("--max-depth", "60")]
    public void Code_that_catches_everything_and_tries_again_cannot_go_on_for_ever(string option, string value)
    {
        var subject = Subject.Of(
            "public static int F(int n) { if (n == 0) return 0; try { return F(n - 1) + F(n - 1); } catch { return F(n - 1); } }",
            option,
            value
        );

        Assert.Throws<RecursionLimitException>(() => subject.Call("F", 80));
        Assert.Equal(0, subject.Call("F", 2));
    }

    [Fact]
    public void An_override_limits_one_method_and_leaves_the_others_guarded()
    {
        var subject = Subject.Of(
            "public static int A(int n) => n == 0 ? 0 : A(n - 1) + 1; public static int B(int n) => n == 0 ? 0 : B(n - 1) + 1;",
            Subject.Config("", "<Override Method='S.A' MaxDepth='5' />")
        );

        Assert.Equal(LimitKind.Depth, subject.Throws<RecursionLimitException>("A", 6).Kind);
        Assert.Equal(LimitKind.Stack, subject.Throws<RecursionLimitException>("B", -1).Kind);
    }

    [Fact]
    public void A_program_may_recover_from_a_refusal_again_and_again()
    {
        var subject = Subject.Of(
            Fib
                + "public static int Serve() => Enumerable.Range(0, 500).Count(_ => { try { Fib(30); } catch (RecursionLimitException) { } return Fib(4) == 3; });",
            "--max-depth",
            "5"
        );

        Assert.Equal(500, subject.Call("Serve"));
    }

    [Fact]
    public void The_cycle_of_a_mutual_recursion_is_named_in_order()
    {
        var subject = Subject.Of(
            "public static int A(int n) => B(n) + 1; static int B(int n) => C(n) + 1; static int C(int n) => A(n) + 1;"
        );

        var refusal = subject.Throws<RecursionLimitException>("A", 0);

        Assert.Equal(LimitKind.Stack, refusal.Kind);
        Assert.Equal(["S.A", "S.B", "S.C"], refusal.Cycle);
        Assert.InRange(refusal.StackTrace.Split('\n').Length, 4, 12);
    }

    [Fact]
    public void A_large_group_keeps_a_check_on_every_cycle_with_fewer_checks()
    {
        var ring = Enumerable
            .Range(0, 30)
            .Select(i =>
                $"public static int M{i}(int n) => 1 + (n == {i} ? M{i}(n) : n < 0 ? M{(i + 1) % 30}(n) : 0);"
            );
        var plain = Enumerable.Range(0, 30).Select(i => $"public static int P{i}() => 1 + P{(i + 1) % 30}();");
        var subject = Subject.Of(string.Concat(ring.Concat(plain)));

        Assert.All(
            Enumerable.Range(0, 30).Where(i => i % 7 == 0),
            i => subject.Throws<RecursionLimitException>($"M{i}", i)
        );
        Assert.Equal(30, subject.Throws<RecursionLimitException>("P0").Cycle.Count);
        Assert.Single(
            subject.Assembly.GetType("S")!.GetMethods().Where(m => m.Name[0] == 'P'),
            m => m.GetMethodBody()!.GetILAsByteArray()!.Length > 12
        );
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void An_endless_async_recursion_is_stopped_across_threads(string mode)
    {
        const string Source =
            "public static async Task F(int n) { await Task.Yield(); await Task.Run(() => F(n + 1)); }";

        var refusal = Subject.Of(Source, "--mode", mode, "--max-depth", "3000").Throws<RecursionLimitException>("F", 0);

        Assert.Equal((LimitKind.Depth, "S.F", 3001), (refusal.Kind, refusal.Method, refusal.Depth));
        Assert.Equal(["S.F"], refusal.Cycle);
        Assert.Equal(
            LimitKind.Calls,
            Subject.Of(Source, "--mode", mode, "--max-calls", "50").Throws<RecursionLimitException>("F", 0).Kind
        );
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_thousand_siblings_in_flight_are_not_depth(string mode) =>
        Assert.Equal(
            1000,
            Subject
                .Of(
                    """
                    static readonly TaskCompletionSource Go = new();
                    public static async Task<int> F(int n)
                    {
                        if (n == 0) { await Go.Task; return 1; }
                        var children = new List<Task<int>>();
                        while (children.Count < n) children.Add(F(0));
                        Go.SetResult();
                        return (await Task.WhenAll(children)).Sum();
                    }
                    """,
                    "--mode",
                    mode,
                    "--max-depth",
                    "1"
                )
                .Call("F", 1000)
        );

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_call_that_schedules_its_successor_and_ends_is_a_loop(string mode) =>
        Assert.Equal(
            true,
            Subject.OnOwnThread(() =>
                Subject
                    .Of(
                        """
                        static async Task Tick(int n, Task previous, TaskCompletionSource<bool> done)
                        {
                            await previous;
                            var ended = new TaskCompletionSource();
                            if (n == 0) { done.SetResult(true); return; }
                            var next = Tick(n - 1, ended.Task, done);
                            if (next.IsFaulted) done.SetException(next.Exception);
                            Pending.Enqueue(ended);
                        }
                        static readonly Queue<TaskCompletionSource> Pending = new();
                        public static Task<bool> Run()
                        {
                            var done = new TaskCompletionSource<bool>();
                            _ = Tick(100, Task.CompletedTask, done);
                            while (Pending.TryDequeue(out var ended)) ended.SetResult();
                            return done.Task;
                        }
                        """,
                        "--mode",
                        mode,
                        "--max-depth",
                        "3"
                    )
                    .Call("Run")
            )
        );

    [Theory]
    [MemberData(nameof(Modes))]
    public void Abandoned_enumerations_leave_the_counters_right(string mode)
    {
        var subject = Subject.Of(
            Walk
                + "public static void Leak() { var e = Walk(3).GetEnumerator(); e.MoveNext(); e.MoveNext(); e.MoveNext(); }",
            "--mode",
            mode,
            "--max-depth",
            "3"
        );

        subject.Call("Leak");
        Assert.Equal(
            [3, 4, 4],
            new[] { subject.Call("Take", 9, 3), subject.Call("Take", 3, 9), subject.Call("Take", 9, 4) }
        );
        Assert.Equal(4, Assert.Throws<RecursionLimitException>(() => subject.Call("Take", 9, 5)).Depth);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Disposing_nested_iterators_is_guarded_too(string mode)
    {
        var subject = Subject.Of(
            """
            static IEnumerable<int> Nest(int n) { if (n > 0) foreach (var x in Nest(n - 1)) yield return x; yield return n; }
            public static IDisposable Open(int n) { var e = Nest(n).GetEnumerator(); e.MoveNext(); return e; }
            """,
            "--mode",
            mode
        );
        var open = Assert.IsType<IDisposable>(
            Subject.OnOwnThread(() => subject.Call("Open", 20_000), 64 << 20),
            exactMatch: false
        );

        Assert.IsType<RecursionLimitException>(Subject.OnOwnThread(() => Record.Exception(open.Dispose), 256 << 10));
    }

    [Fact]
    public void Where_the_system_hides_the_stack_bounds_the_limit_is_found_by_probing()
    {
        var subject = Subject.Of("public static int F(int n) => F(n + 1) + 1;");

        var outcome = Subject.OnOwnThread(() =>
        {
            ThreadStack.Current = new ThreadStack(null);
            return subject.Call("F", 0);
        });

        Assert.InRange(Assert.IsType<RecursionLimitException>(outcome).Depth, 3000, 100_000);
    }
}
