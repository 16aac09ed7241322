namespace RecursionWeaver.Tests.Guards;

/// <summary>An assembly that commit 5e01877 wove runs on this runtime. The file may never change.</summary>
public sealed class ReleasedAssemblyTests
{
    private const string Type = "Version2.Released";

    private static readonly Subject Released = new(Paths.Fixture("Traces/WovenByVersion2.dll"));

    [Fact]
    public void It_continues_on_a_fresh_stack() =>
        Assert.Equal(5_000_050_000L, Subject.OnOwnThread(() => Released.Call($"{Type}.Sum", 100_000)));

    [Theory]
    [InlineData("Visit", "thread-static")]
    [InlineData("Locked", "lock")]
    public void It_refuses_what_belongs_to_the_first_thread(string method, string reason) =>
        Assert.Contains(reason, Released.Throws<RecursionLimitException>($"{Type}.{method}", 100_000).Message);

    [Theory]
    [InlineData("Fib", 9)]
    [InlineData("Count", 5)]
    [InlineData("Later", 5)]
    public void It_records_its_calls(string method, int calls) =>
        Assert.Equal(calls, Released.Trace($"{Type}.{method}", 4).Statistics.TotalCalls);

    [Fact]
    public void Its_runaway_gets_a_cause_and_a_line()
    {
        var finding = Assert.Single(Released.Trace($"{Type}.Pairs", 7).Diagnose());

        Assert.Equal(("missed-base-case", 32), (finding.Kind, finding.Line));
    }
}
