using CsCheck;

namespace RecursionWeaver.Tests.Tracing;

public sealed class TreeTests
{
    private const string Fib = "public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);";

    /// <summary>
    /// Plays back a tree given as its calls in order, each with its value, its number of children and whether it fails.
    /// </summary>
    private static readonly Subject Player = Subject.Traced(
        """
        public static void Run((object Value, int Children, bool Fails)[] calls)
        {
            for (var next = 0; next < calls.Length;) try { Play(calls[next].Value, calls, ref next); } catch (FormatException) { }
        }
        static object Play(object value, (object Value, int Children, bool Fails)[] calls, ref int next)
        {
            var (_, children, fails) = calls[next++];
            for (; children > 0 && next < calls.Length; children--) try { Play(calls[next].Value, calls, ref next); } catch (FormatException) { }
            return fails ? throw new FormatException(value as string ?? "") : value;
        }
        """
    );

    [Fact]
    public void Fib_of_4_reads_back_as_9_calls_in_order()
    {
        var trace = Subject.Traced(Fib).Trace("Fib", 4);
        var root = Assert.Single(trace.Roots);

        Assert.Equal(
            (9, 3, 0, true),
            (
                trace.Statistics.TotalCalls,
                trace.Statistics.MaxDepth,
                trace.Statistics.FailedCalls,
                trace.Statistics.IsComplete
            )
        );
        Assert.Equal(
            ("S.Fib", 3, 2, "Subject.cs"),
            (root.Name, root.Result!.Value, root.SourceLine, Path.GetFileName(root.SourceFile))
        );
        Assert.Equal(
            [4, 3, 2, 1, 0, 1, 2, 1, 0],
            root.SelfAndDescendants().Select(call => call.Argument("n").As<int>())
        );
        Assert.Equal([0, 1, 2, 3, 3, 2, 1, 2, 2], root.SelfAndDescendants().Select(call => call.Depth));
        Assert.Equal(Enumerable.Range(1, 9).Select(id => (long)id), root.SelfAndDescendants().Select(call => call.Id));
        Assert.All(root.Children, child =>
            Assert.True(child.Parent == root && child.Start >= root.Start && child.Duration <= root.Duration)
        );
        Assert.Equal(root.Duration, trace.Statistics.TimeByName["S.Fib"]);
        Assert.Equal("Fib(n: 2) → 1", trace.ReadSubtree(7)!.ToString());
        Assert.Equal(3, trace.ReadSubtree(7)!.SelfAndDescendants().Count());
        Assert.Null(trace.ReadSubtree(10));
    }

    [Fact]
    public void A_watch_window_shows_a_call_as_its_outcome_and_its_children()
    {
        var proxy = (System.Diagnostics.DebuggerTypeProxyAttribute)
            Attribute.GetCustomAttribute(typeof(CallNode), typeof(System.Diagnostics.DebuggerTypeProxyAttribute))!;

        var view = (CallNodeView)
            Activator.CreateInstance(Type.GetType(proxy.ProxyTypeName)!, Subject.Traced(Fib).Trace("Fib", 3).Roots[0])!;

        Assert.Equal(
            "n: 3 / 2 / Fib(n: 2) → 1, Fib(n: 1) → 1",
            $"{view.Arguments[0]} / {view.Outcome} / {string.Join(", ", view.Children.AsEnumerable())}"
        );
    }

    [Theory]
    [InlineData("adaptive", 30)]
    [InlineData("on", 30)]
    [InlineData("off", 0)]
    public void Time_is_measured_unless_timing_is_off(string timing, int milliseconds)
    {
        const string Source = "Nap(1); static void Nap(int n) { if (n > 0) Nap(n - 1); else Thread.Sleep(30); }";
        var file = Paths.NewFile("nap.rtrace");

        FakeTime.Run(Source, Shell.TracingTo(file), "--mode", "trace", "--timing", timing);

        Assert.Equal(milliseconds, TraceFile.Open(file).Roots[0].Duration.TotalMilliseconds, milliseconds / 1e4);
    }

    [Fact]
    public void Random_trees_on_several_threads_read_back_the_same()
    {
        var value = Gen.OneOf(
            Gen.Int.Select(x => (object?)x),
            Gen.Int[-20, 130].Select(x => (object?)x),
            Gen.Long.Select(x => (object?)x),
            Gen.ULong.Select(x => (object?)x),
            Gen.Double.Select(x => (object?)x),
            Gen.Float.Select(x => (object?)x),
            Gen.Decimal.Select(x => (object?)x),
            Gen.Bool.Select(x => (object?)x),
            Gen.Char.Select(x => (object?)x),
            Gen.String[Gen.Char, 0, 150].Select(x => (object?)x),
            Gen.Const((object?)null)
        );
        var threads = Gen.Select(value, Gen.Int[0, 3], Gen.Int[0, 4].Select(x => x == 0)).Array[1, 2500].Array[1, 4];
        var random = PCG.Parse("000000000001");
        for (var round = 0; round < 25; round++)
        {
            var written = threads.Generate(random, null, out _);
            using var capture = CallCapture.Start();
            var workers = written.Select(calls => new Thread(() => Player.Call("Run", calls))).ToList();
            workers.ForEach(worker => worker.Start());
            workers.ForEach(worker => worker.Join());

            var read = capture.Roots.SelectMany(root => root.SelfAndDescendants()).ToLookup(call => call.ThreadId);
            foreach (var (calls, worker) in written.Zip(workers))
            {
                var nodes = read[worker.ManagedThreadId].ToList();
                Assert.Equal(calls.Select(call => call.Item1), nodes.Select(node => node.Argument("value").Value));
                Assert.Equal(
                    calls.Select(call => call.Item3 ? null : call.Item1),
                    nodes.Select(node => node.Result?.Value)
                );
                Assert.Equal(
                    calls.Select(call => call.Item3 ? call.Item1 as string ?? "" : null),
                    nodes.Select(node => node.Error?.Message)
                );
                Assert.Equal(DepthsOf(calls.Select(call => call.Item2)), nodes.Select(node => node.Depth));
            }
        }
    }

    [Fact]
    public void Async_children_stand_under_their_logical_parent_across_threads()
    {
        var trace = Subject
            .Traced(
                """
                public static async Task<int> Walk(int n, int from)
                {
                    await Task.Yield();
                    if (n == 0) return await Task.Run(Leaf);
                    return (await Task.WhenAll(Walk(n - 1, n), Walk(n - 1, n))).Sum();
                }
                static int Leaf() => Sync(1);
                static int Sync(int n) => n == 0 ? 1 : Sync(n - 1);
                """
            )
            .Trace("Walk", 6, 7);

        var calls = Assert.Single(trace.Roots).SelfAndDescendants().ToList();
        Assert.Equal(("Walk(n: 6, from: 7) → 64", 127 + 128), (calls[0].ToString(), calls.Count));
        Assert.All(calls.Skip(1).Where(call => call.Name == "S.Walk"), call =>
            Assert.Equal(call.Argument("from").Value, call.Parent!.Argument("n").Value)
        );
        Assert.All(calls.Where(call => call.Name == "S.Sync"), call =>
            Assert.Equal(8 - call.Argument("n").As<int>(), call.Depth)
        );
        Assert.True(trace.Statistics.Threads > 1);
    }

    [Fact]
    public void Interleaved_enumerations_print_as_separate_trees_with_their_item_counts()
    {
        var trace = Subject
            .Traced(
                """
                static IEnumerable<int> Walk(int n) { yield return n; if (n > 0) foreach (var x in Walk(n - 1)) yield return x; }
                public static int Run() => Walk(1).Zip(Walk(2)).Count();
                """
            )
            .Trace("Run");

        Assert.Equal(
            """
            ┌─ Walk(n: 1)
            │ ├─ Walk(n: 0)
            │ │ └→ 1 item
            │ └→ 2 items
            ┌─ Walk(n: 2)
            │ ├─ Walk(n: 1)
            │ │ └→ 1 item, then disposed
            │ └→ 2 items, then disposed

            """,
            Text(trace)
        );
    }

    [Fact]
    public void Captures_in_parallel_see_only_their_own_calls()
    {
        var subject = Subject.Traced(Fib);

        Parallel.For(0, 64, index =>
        {
            using var capture = CallCapture.Start();
            subject.Call("Fib", index % 10);
            Task.Run(() => subject.Call("Fib", 1)).Wait();
            Assert.Equal([index % 10, 1], capture.Roots.Select(root => root.Argument("n").As<int>()));
        });
    }

    [Fact]
    public void An_inner_capture_takes_the_calls_and_a_disposed_one_takes_none()
    {
        var subject = Subject.Traced(Fib);
        using var outer = CallCapture.Start();
        var inner = CallCapture.Start();
        subject.Call("Fib", 2);
        inner.Dispose();
        subject.Call("Fib", 3);

        Assert.Equal(
            ("Fib(n: 2) → 1", "Fib(n: 3) → 2"),
            (inner.Roots.Single().ToString(), outer.Roots.Single().ToString())
        );
    }

    internal static string Text(TraceFile trace, TreeOptions? options = null)
    {
        using var text = new StringWriter { NewLine = "\n" };
        trace.WriteTree(text, options);
        return text.ToString();
    }

    private static IEnumerable<int> DepthsOf(IEnumerable<int> childCounts)
    {
        var remaining = new Stack<int>();
        foreach (var children in childCounts)
        {
            while (remaining.TryPeek(out var left) && left == 0)
            {
                remaining.Pop();
            }

            yield return remaining.Count;
            if (remaining.TryPop(out var siblings))
            {
                remaining.Push(siblings - 1);
            }

            remaining.Push(children);
        }
    }

    [Fact]
    public void An_exception_that_a_finally_on_the_way_swallows_is_not_taken_for_the_one_that_passes()
    {
        var trace = Subject
            .Traced(
                """
                public static int Down(int n) => n == 0 ? Fail() : Down(n - 1) + 1;
                static int Fail() { try { throw new FormatException(); } finally { Swallow(); } }
                static void Swallow() { try { throw new IOException(); } catch (IOException) { } }
                """
            )
            .Trace("Down", 2);

        Assert.Equal(
            Enumerable.Repeat("System.FormatException", 3),
            trace.Roots[0].SelfAndDescendants().Select(call => call.Error!.TypeName)
        );
    }
}
