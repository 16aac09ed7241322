using CsCheck;

namespace RecursionWeaver.Tests.Diagnosis;

public sealed class ReducerTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_sort_that_fails_on_one_pair_among_10000_reduces_to_that_pair_in_under_500_runs(int seed)
    {
        var input = Enumerable.Range(0, 10_000).ToArray();
        new Random(seed).Shuffle(input);
        var faulty = Comparer<int>.Create(
            (a, b) => (a, b) is (4000, 4001) or (4001, 4000) ? b.CompareTo(a) : a.CompareTo(b)
        );

        var reduced = new Reducer().Reduce<int>(input, items => !items.Order(faulty).SequenceEqual(items.Order()));

        Assert.Equal([4000, 4001], reduced.Value.Order());
        Assert.True(reduced is { IsMinimal: true, Runs: < 500 }, $"{reduced.Runs} runs");
    }

    [Fact]
    public void No_single_removal_from_the_result_still_fails()
    {
        var random = PCG.Parse("000000000002");
        static bool Fails(IReadOnlyList<int> items) => items.Count > 0 && items.Sum() % 7 == 3;

        foreach (
            var input in Enumerable
                .Range(0, 1500)
                .Select(_ => Gen.Int[0, 50].Array[1, 40].Generate(random, null, out Size _))
                .Where(Fails)
        )
        {
            var reduced = new Reducer().Reduce(input, Fails).Value;
            Assert.True(Fails(reduced));
            Assert.DoesNotContain(Enumerable.Range(0, reduced.Count), gone =>
                Fails([.. reduced.Where((_, index) => index != gone)])
            );
        }
    }

    [Fact]
    public void Strings_and_integers_shrink()
    {
        var reducer = new Reducer();

        Assert.Equal(
            "(😀",
            reducer.Reduce("a(b😀c)d", text => text.Contains('(') && text.Any(char.IsHighSurrogate)).Value
        );
        Assert.Equal(13, reducer.Reduce(int.MaxValue, number => number >= 13).Value);
        Assert.Equal(-5, reducer.Reduce(long.MinValue, number => number <= -5).Value);
        Assert.Equal((0, ""), (reducer.Reduce(9, _ => true).Value, reducer.Reduce("abc", _ => true).Value));
    }

    [Fact]
    public void It_refuses_an_input_that_passes_and_keeps_to_its_budget_and_cancellation()
    {
        using var cancellation = new CancellationTokenSource();
        var partial = new Reducer { MaxRuns = 3 }.Reduce(new string('a', 64) + "b", text => text.Contains('b'));

        Assert.Contains(
            "does not fail",
            Assert.Throws<ArgumentException>(() => new Reducer().Reduce("abc", _ => false)).Message
        );
        Assert.Equal((3, false, true), (partial.Runs, partial.IsMinimal, partial.Value.Contains('b')));
        Assert.Throws<OperationCanceledException>(() =>
            new Reducer { Cancellation = cancellation.Token }.Reduce("abc", _ =>
            {
                cancellation.Cancel();
                return true;
            })
        );
    }
}
