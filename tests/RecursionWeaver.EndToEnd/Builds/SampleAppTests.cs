using Mono.Cecil;

namespace RecursionWeaver.EndToEnd.Builds;

public sealed class SampleAppTests
{
    private static readonly string Clone = Packages.Clone();

    [Fact]
    public void Debug_traces_Release_guards_and_Off_leaves_the_IL_with_no_clean_between()
    {
        var tour = Run();
        Assert.InRange(tour.Split('\n').Length, 40, 80);
        Assert.Contains("Fib(4) = 3", tour);
        Assert.Contains("CountPairs reached depth 1,001", tour);
        Assert.Contains("     9  SampleApp.Algorithms.Maths.Fib", tour);
        var shown = Manual.Blocks("README.md", "text").Single(block => block.StartsWith('┌'));
        Assert.All(shown.Split('\n').Where(line => line != "…"), line => Assert.Contains(line, tour));
        Directory.Delete(Path.Combine(Clone, "recursion-traces"), recursive: true);

        Assert.Matches("(?s)reached depth 1,001.*No trace was written", Run("-c", "Release"));
        Assert.Contains("Not started", Run("-p:RecursionWeaverMode=Off"));
        var off = Bodies();
        Assert.False(Directory.Exists(Path.Combine(Clone, "recursion-traces")));

        Assert.Contains("Summary: 1051 calls", Run());
        Assert.NotEqual(off, Bodies());
        File.Delete(Path.Combine(Clone, "artifacts/obj/SampleApp/debug/SampleApp.dll"));
        new Shell(Clone).Dotnet("build", "sample-app", "-p:DisableFody=true", "--no-dependencies").Succeeded();
        Assert.Equal(Bodies(), off);
    }

    [Theory]
    [InlineData("endless-recursion", "error no-progress in SampleApp.Bugs.EndlessRecursion.Find (EndlessRecursion.cs:")]
    [InlineData("off-by-one", "OffByOne at OffByOne.cs:6: SumTo(n: 1) → 0 is wrong; expected 1.")]
    [InlineData(
        "wrong-combination",
        "WrongCombination at WrongCombination.cs:6: Power(number: 2, exponent: 1) → 3 is wrong; expected 2."
    )]
    [InlineData(
        "missing-case",
        "error failure-origin in SampleApp.Bugs.MissingCase.IsPalindrome (MissingCase.cs:7): IsPalindrome(word: \"\")"
    )]
    [InlineData("mutation-leak", "error mutation-leak in SampleApp.Bugs.MutationLeak.Subsets (MutationLeak.cs:")]
    [InlineData(
        "wrong-direction",
        "error wrong-direction in SampleApp.Bugs.WrongDirection.Countdown (WrongDirection.cs:6)"
    )]
    public void Each_classic_bug_is_named_and_located(string name, string verdict)
    {
        var output = new Shell().Dotnet(Built.Value, name).Succeeded().Out;

        Assert.Contains(verdict, output);
    }

    private static Lazy<string> Built { get; } =
        new(() =>
        {
            var output = Paths.NewFolder();
            new Shell(Clone).Dotnet("build", "sample-app", "-o", output, "-p:RecursionWeaverMode=Trace").Succeeded();
            return Path.Combine(output, "SampleApp.dll");
        });


    private static string Run(params string[] options) =>
        new Shell(Clone).Dotnet(["run", "--project", "sample-app", .. options]).Succeeded().Out;

    private static List<string> Bodies()
    {
        using var module = ModuleDefinition.ReadModule(
            Path.Combine(Clone, "artifacts/bin/SampleApp/debug/SampleApp.dll")
        );
        return
        [
            .. module
                .GetTypes()
                .SelectMany(type => type.Methods)
                .Where(method => method.HasBody)
                .Select(method => $"{method} {string.Join(';', method.Body.Instructions)}"),
        ];
    }
}
