namespace RecursionWeaver.EndToEnd.Builds;

public sealed class FSharpTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Five_million_FSharp_tail_calls_still_finish(bool optimize)
    {
        var program = new Compiler("Functional", optimize) { IsProgram = true }.FSharp(
            Paths.Fixture("Languages/Functional.fs")
        );
        var (output, trace) = Subject.RunInEveryMode(new Shell(), program, "5000000");

        Assert.Equal("true same 6\n500000 8 3\n5000013\n", output);
        string[] counted = ["isEven", "isOdd", "ping", "pong", "sum"];
        Assert.Equal(5_000_013, counted.Sum(name => trace.Statistics.CallsByName[$"Functional.{name}"]));
        Assert.Equal(
            "isEven(n: 5000000) → tail call",
            trace.ReadEvents().First(next => next is { IsExit: true, Call.Name: "Functional.isEven" }).Call.ToString()
        );
    }
}
