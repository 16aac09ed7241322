using RecursionWeaver.Weaving.Concurrency;

namespace RecursionWeaver.Tests.Tooling;

public sealed class CoresTests
{
    [Fact]
    public void Results_come_in_the_order_of_the_items() =>
        Assert.Equal(["1", "30", "2"], Cores.Select([1, 30, 2], size => size, item => $"{item}"));

    [Fact]
    public void A_failure_is_thrown_as_it_was() =>
        Assert.Throws<IOException>(() => Cores.Select<int, int>([1, 2], size => size, _ => throw new IOException()));
}
