using RecursionWeaver.Stacks;

namespace RecursionWeaver.Tests.Guards;

public sealed class StackBoundsTests
{
    [Fact]
    public void A_main_stack_that_is_only_partly_mapped_counts_up_to_its_limit()
    {
        const nuint Top = 0x7000_0000;

        Assert.Equal<(nuint, nuint)>(
            (Top - (6 << 20), 6 << 20),
            StackBounds.Grown(Top - (1536 << 10), 1536 << 10, limit: 8 << 20)
        );
        Assert.Equal<(nuint, nuint)>(
            (Top - (8 << 20), 8 << 20),
            StackBounds.Grown(Top - (8 << 20), 8 << 20, limit: 8 << 20)
        );
        Assert.Equal<(nuint, nuint)>((Top - (1 << 20), 1 << 20), StackBounds.Grown(Top - (1 << 20), 1 << 20, limit: 0));
    }
}
