namespace RecursionWeaver.Tests.Weaving;

public sealed class LanguageTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Visual_Basic_does_the_same_and_is_traced_under_its_own_names(bool optimize)
    {
        var program = new Compiler("Basic", optimize) { IsProgram = true }.Basic(Paths.Fixture("Languages/Basic.vb"));
        var (output, trace) = Subject.RunInEveryMode(new Shell(), program);

        Assert.EndsWith("\n22\n", output);
        Assert.Equal(
            new Dictionary<string, long>
            {
                ["Basic.Factorial"] = 5,
                ["Basic.SumAsync"] = 5,
                ["Basic.Walk"] = 8,
                ["Basic.Handled"] = 4,
            },
            trace.Statistics.CallsByName
        );
        Assert.Equal("SumAsync(n: 4, unused: \"unused\") → 10", trace.Roots[1].ToString());
        Assert.Equal(4, trace.Roots[1].SelfAndDescendants().Max(call => call.Depth));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Methods_made_async_by_the_runtime_are_followed_across_awaits(bool optimize)
    {
        var program = new Compiler("Modern", optimize) { IsProgram = true, Feature = "runtime-async" }.Source(
            """
            #pragma warning disable SYSLIB5007
            static class P
            {
                static void Main() => Console.WriteLine($"{Fib(4).Result} {Handled(2).Result} {(int)typeof(P).GetMethod("Fib").MethodImplementationFlags:x}");

                public static async Task<int> Fib(int n) { await Task.Yield(); return n < 2 ? n : await Fib(n - 1) + await Fib(n - 2); }

                static async ValueTask<int> Handled(int n)
                {
                    await Task.Yield();
                    try { return n == 0 ? throw new FormatException() : await Handled(n - 1); }
                    catch (FormatException) when (n == 2) { return Fib(1).Result; }
                }
            }
            """
        );
        var shell = new Shell { Variables = { ["DOTNET_RuntimeAsync"] = "1" } };
        var (output, trace) = Subject.RunInEveryMode(shell, program);

        Assert.Equal("3 1 2000\n", output);
        Assert.Equal(["Fib(n: 4) → 3", "Handled(n: 2) → 1"], trace.Roots.Select(root => root.ToString()));
        Assert.Equal([9, 4], trace.Roots.Select(root => root.SelfAndDescendants().Count()));
        Assert.Equal(2, trace.Statistics.FailedCalls);
    }
}
