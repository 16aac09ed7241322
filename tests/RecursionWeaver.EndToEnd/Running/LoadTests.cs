namespace RecursionWeaver.EndToEnd.Running;

/// <summary>Tests of the quick suite, at the sizes that would make it slow.</summary>
public sealed class LoadTests
{
    private static readonly string Bystanders = Subject.Weave(
        new Compiler("Stress", Optimize: true) { IsProgram = true }.Fixtures("Cases/bystanders")
    );

    [Fact]
    public void A_chain_a_million_deep_works_in_every_command() => DeepChain.AssertEveryCommandWorks(1_000_000);

    [Theory]
    [InlineData("gc-starved", "DOTNET_gcServer", "1")]
    [InlineData("gc-limit", "DOTNET_GCHeapHardLimit", "0x10000000")]
    [InlineData("gc-latency")]
    [InlineData("gc-own-region")]
    public void Refusals_leave_the_collector_alone(string name, string variable = "UNUSED", string? value = null) =>
        Assert.EndsWith(
            "finished\n",
            new Shell { Variables = { [variable] = value } }.Dotnet(Bystanders, name).Succeeded().Out
        );
}
