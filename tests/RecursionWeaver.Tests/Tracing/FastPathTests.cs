using RecursionWeaver.Format;
using RecursionWeaver.Recording;

namespace RecursionWeaver.Tests.Tracing;

/// <summary>The short cuts that busy threads and nested iterators take must give the trace that the long way gives.</summary>
public sealed class FastPathTests
{
    private static readonly string Library = Subject.Compile(
        """
        public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
        public static int Dive(int n, int fib) => n == 0 ? Fib(fib) : Dive(n - 1, fib) + 0 * n;

        // Each round's threads may be given the stacks of the last round's.
        public static void Rounds(int depth)
        {
            for (var round = 0; round < 4; round++)
            {
                var threads = Enumerable.Range(0, 3)
                    .Select(i => new Thread(() => { Dive(depth, 21 + i); Fib(22); }, 512 << 10)).ToList();
                threads.ForEach(thread => thread.Start());
                threads.ForEach(thread => thread.Join());
            }
        }

        public static IEnumerable<int> Down(int n, string tag)
        {
            if (n == 0) { yield return Fib(2); yield return Fib(3); yield break; }
            foreach (var item in Down(n - 1, tag)) yield return item;
        }

        // The two take turns at the same levels, with plain calls between, and one moves to another thread.
        public static int Zip(int n)
        {
            if (n > 0) return Zip(n - 1);
            using var left = Down(2, "").GetEnumerator();
            using var right = Down(1, "a longer tag").GetEnumerator();
            left.MoveNext(); right.MoveNext(); Fib(1);
            var mover = new Thread(() => left.MoveNext());
            mover.Start(); mover.Join();
            right.MoveNext(); left.MoveNext(); right.MoveNext();
            return 0;
        }

        public static IEnumerable<int> Leaves(int n)
        {
            if (n < 2) yield return n;
            for (var less = 1; n >= 2 && less <= 2; less++) foreach (var leaf in Leaves(n - less)) yield return leaf;
        }

        public static int SumOfLeaves(int n) => Leaves(n).Sum();

        public static async Task<int> Blocks(int n)
        {
            if (n == 0) { await Task.Yield(); return Fib(1); }
            return n == 1 ? Blocks(0).Result : await Blocks(n - 1);
        }
        """,
        optimize: true
    );

    private static readonly Subject Traced = new(Subject.Weave(Library, "--mode", "trace"));

    [Theory]
    [InlineData("throw", 10)]
    [InlineData("continue", 20_000)]
    public void Busy_threads_that_come_and_go_each_record_their_own_calls(string overflow, int depth)
    {
        var subject = new Subject(Subject.Weave(Library, "--mode", "trace", "--on-overflow", overflow));

        var trace = subject.Trace("Rounds", depth);

        long[] fibCalls = [35_421, 57_313, 92_735];
        var expected = fibCalls.Select(calls => calls + depth + 1).Concat([57_313, 57_313, 57_313]);
        Assert.Empty(trace.Problems);
        Assert.Equal(
            Enumerable.Repeat(expected, 4).SelectMany(round => round).Order(),
            trace.Roots.Select(root => root.SelfAndDescendants().LongCount()).Order()
        );
    }

    [Fact]
    public void Enumerations_that_take_turns_keep_their_own_children_and_values()
    {
        var calls = Traced.Trace("Zip", 1).Roots.Single().SelfAndDescendants().Where(call => call.Depth is > 1 and < 6);

        Assert.Equal(
            [
                "2 Down(n: 2, tag: \"\") 2",
                "3 Down(n: 1, tag: \"\") 2",
                "4 Down(n: 0, tag: \"\") 2",
                "5 Fib(n: 2) ",
                "5 Fib(n: 3) ",
                "2 Down(n: 1, tag: \"a longer tag\") 2",
                "3 Down(n: 0, tag: \"a longer tag\") 2",
                "4 Fib(n: 2) ",
                "5 Fib(n: 1) ",
                "5 Fib(n: 0) ",
                "4 Fib(n: 3) ",
                "5 Fib(n: 2) ",
                "5 Fib(n: 1) ",
                "2 Fib(n: 1) ",
            ],
            calls.Select(call => $"{call.Depth} {call.CallText} {call.ItemsYielded}")
        );
    }

    [Fact]
    public void Every_enumeration_of_a_trace_of_many_chunks_has_its_argument_depth_and_items()
    {
        var root = Traced.Trace("SumOfLeaves", 21).Roots.Single();
        static long Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
        var leaves = Enumerable.Range(1, 22).Select(Fib).ToList();

        Assert.Equal(35_421, root.SelfAndDescendants().Count());
        Assert.All(root.SelfAndDescendants(), call =>
        {
            var n = (int)call.Arguments[0].Value.Value!;
            Assert.Equal((leaves[n], CallOutcome.Returned), (call.ItemsYielded, call.Outcome));
            Assert.Equal(n < 2 ? [] : [n - 1, n - 2], call.Children.Select(child => child.Arguments[0].Value.Value));
        });
    }

    [Fact]
    public void A_call_that_stays_on_its_thread_ends_after_the_child_that_left_it() =>
        Assert.Equal(
            ["Fib(n: 1)", "Blocks(n: 0)", "Blocks(n: 1)", "Blocks(n: 2)"],
            Traced.Trace("Blocks", 2).ReadEvents().Where(next => next.IsExit).Select(next => next.Call.CallText)
        );

    [Fact]
    public unsafe void A_step_id_is_written_as_any_other_number()
    {
        var random = new Random(1);
        var room = stackalloc byte[16];
        byte[] UpTo(byte* end) => new Span<byte>(room, (int)(end - room)).ToArray();
        foreach (var least in Enumerable.Range(1, 48).Select(bits => 1L << bits))
        {
            foreach (var number in new[] { least - 1, least, least + random.NextInt64(least) })
            {
                var id = StepId.Of(number);

                Assert.Equal(number, id.Number);
                Assert.Equal(UpTo(ByteWriter.Unsigned(room, (ulong)number)), UpTo(id.WriteAt(room)));
            }
        }
    }

    [Fact]
    public void Step_ids_differ_across_blocks_and_threads()
    {
        var (one, other) = (new StepIds(), new StepIds());

        var ids = Enumerable.Range(0, 1000).Select(turn => turn % 3 == 0 ? one.Next() : other.Next()).ToList();

        Assert.Equal(1000, ids.Select(id => id.Number).Distinct().Count());
        Assert.All(ids, id => Assert.Equal(StepId.Of(id.Number), id));
    }
}
