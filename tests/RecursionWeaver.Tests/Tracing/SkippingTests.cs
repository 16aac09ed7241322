using RecursionWeaver.Analysis.Reading;

namespace RecursionWeaver.Tests.Tracing;

/// <summary>Most calls of a large trace are only counted. The sums must be those that their nodes would give.</summary>
public sealed class SkippingTests
{
    private static readonly Lazy<TraceFile> Mixed = new(() =>
        Subject
            .Traced(
                """
                static Random random = new(7);
                static int left;
                public static void Run() { for (left = 60_000; left > 0; ) Any(0); }
                static void Any(int depth)
                {
                    var width = depth > 90 ? 0 : random.Next(depth < 70 ? 1 : 0, 3);
                    for (; width > 0 && left-- > 0; width--)
                        _ = random.Next(5) switch
                        {
                            0 => Exact(depth, random.NextInt64() >> random.Next(64)),
                            1 => Exact(depth, new string('é', random.Next(300))),
                            2 => Untimed(depth, 1.5m, 'x'),
                            _ => Paced(depth, ulong.MaxValue >> random.Next(64)),
                        };
                }
                [Recursive(Timing = TimingMode.On)]
                static double Exact(int depth, long value) { Any(depth + 1); return value; }
                [Recursive(Timing = TimingMode.On)]
                static double Exact(int depth, string text) { Any(depth + 1); return 0; }
                [Recursive(Timing = TimingMode.Off)]
                static double Untimed(int depth, decimal a, char b) { Any(depth + 1); return 1; }
                static double Paced(int depth, ulong value) { Any(depth + 1); return 2; }
                """
            )
            .Trace("Run")
    );

    private static List<CallNode> Calls => [.. Mixed.Value.Roots.SelectMany(root => root.SelfAndDescendants())];

    [Fact]
    public void The_counts_are_those_of_the_tree()
    {
        var (statistics, calls) = (Mixed.Value.Statistics, Calls);

        Assert.InRange(calls.Count, 120_000, 121_000);
        Assert.Equal(
            calls
                .GroupBy(call => call.Name)
                .Select(all => (all.Key, all.LongCount(), all.Max(call => call.Depth)))
                .Order(),
            statistics.Methods.Select(method => (method.Name, method.Calls, method.MaxDepth)).Order()
        );
        Assert.Equal(
            calls.GroupBy(call => call.Depth).OrderBy(level => level.Key).Select(level => level.LongCount()),
            statistics.CallsByDepth
        );
    }

    [Fact]
    public void The_times_are_those_that_a_reader_gets_which_skips_nothing()
    {
        using var reader = Mixed.Value.Read();
        var counter = new Analysis.Statistics.CallCounter();
        while (reader.TryRead(out var next))
        {
            counter.Add(next);
        }

        Assert.Equal(
            reader
                .Methods.DistinctBy(method => method.Totals)
                .Select(method => new MethodStatistics(method, method.Totals, 0))
                .Select(method => (method.Name, method.SelfTime, method.TotalTime))
                .Order(),
            Mixed.Value.Statistics.Methods.Select(method => (method.Name, method.SelfTime, method.TotalTime)).Order()
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public void A_call_that_is_read_beside_skipped_ones_is_the_same_call(int depth)
    {
        var whole = Calls.ToDictionary(call => call.Id);
        var ended = Mixed
            .Value.ReadEvents(new DepthLimit(depth))
            .Where(next => next.IsExit)
            .Select(next => next.Call)
            .ToList();

        Assert.InRange(ended.Count, 2, whole.Count / 2);
        Assert.Equal(whole.Count, ended.Sum(call => 1 + call.Skipped.Calls));
        Assert.All(
            ended,
            call =>
                Assert.Equal(
                    (whole[call.Id].ToString(), whole[call.Id].Start, whole[call.Id].Depth),
                    (call.ToString(), call.Start, call.Depth)
                )
        );
    }
}
