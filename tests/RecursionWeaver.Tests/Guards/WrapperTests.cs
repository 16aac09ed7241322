namespace RecursionWeaver.Tests.Guards;

/// <summary>Handlers that wrap a refusal at every level.</summary>
public sealed class WrapperTests
{
    private static readonly Subject Woven = Subject.Of(
        """
        static int Down(int n, Func<int, Exception, Exception> wrap) { try { return n < 0 ? 0 : Down(n + 1, wrap) + 1; } catch (Exception e) { throw wrap(n, e); } }
        public static int Layers() => Down(0, (n, e) => n == 0 ? new IOException("outermost", e) : new FormatException($"in {n}: {e.Message}", e));
        public static int Tasks() => Down(0, (n, e) => new AggregateException(e));
        public static int Siblings() => Down(0, (n, e) => n % 1000 == 0 ? new AggregateException(e, new IOException($"{n}")) : n % 3 == 0 ? new AggregateException(e) : new FormatException($"{n}", e));
        public static async Task<int> Later(int n) { try { return n < 0 ? 0 : await Later(n + 1) + 1; } catch (Exception e) { throw n == 0 ? new IOException("outermost", e) : new FormatException($"{n}", e); } }
        """
    );

    [Fact]
    public void A_long_chain_keeps_both_of_its_ends()
    {
        var chain = Chain(Woven.Throws<IOException>("Layers"));

        Assert.InRange(chain.Count, 10, 20);
        Assert.StartsWith("in 1: in 2: in 3: ", chain[1].Message);
        Assert.InRange(chain[1].Message.Length, 100, 10_000);
        Assert.EndsWith(Assert.IsType<RecursionLimitException>(chain[^1]).Message, chain[^2].Message);
    }

    [Fact]
    public void So_does_one_that_passes_awaits()
    {
        var chain = Chain(Woven.Throws<IOException>("Later", 0));

        Assert.Equal(["outermost", "1", "2"], chain.Take(3).Select(one => one.Message));
        Assert.InRange(chain.Count, 10, 20);
    }

    [Fact]
    public void Aggregates_that_hold_only_each_other_flatten_as_before()
    {
        var thrown = Woven.Throws<AggregateException>("Tasks");

        Assert.InRange(Chain(thrown).Count, 10, 20);
        Assert.IsType<RecursionLimitException>(Assert.Single(thrown.Flatten().InnerExceptions));
    }

    [Fact]
    public void No_other_failure_is_lost()
    {
        var chain = Chain(Woven.Throws<AggregateException>("Siblings"));

        var depth = Assert.IsType<RecursionLimitException>(chain[^1]).Depth;
        var aggregates = chain.OfType<AggregateException>().ToList();
        Assert.All(aggregates, aggregate => Assert.Same(aggregate.InnerException, aggregate.InnerExceptions[0]));
        Assert.Equal(
            Enumerable.Range(0, ((depth - 1) / 1000) + 1).Select(thousand => $"{thousand * 1000}"),
            aggregates.SelectMany(aggregate => aggregate.InnerExceptions.Skip(1)).Select(other => other.Message)
        );
    }

    private static List<Exception> Chain(Exception outermost)
    {
        List<Exception> chain = [outermost];
        while (chain[^1].InnerException is { } inner)
        {
            chain.Add(inner);
        }

        return chain;
    }
}
