namespace RecursionWeaver.Tests.Guards;

/// <summary>Correct programs that must not notice the runtime. Each checks itself, and ends with "finished".</summary>
public sealed class BystanderTests
{
    private static readonly string Guarded = Subject.Weave(
        new Compiler("Stress", Optimize: true) { IsProgram = true }.Fixtures("Cases/bystanders")
    );

    [Theory]
    [InlineData("gc-region-ended")]
    [InlineData("wrappers")]
    [InlineData("aggregate")]
    [InlineData("synchronized")]
    [InlineData("reader-writer")]
    [InlineData("mutex")]
    [InlineData("static-constructor")]
    [InlineData("interrupt")]
    [InlineData("transaction")]
    [InlineData("attached-child")]
    [InlineData("false-warnings")]
    public void Guarding_does_no_harm(string name) => AssertFinishes(Guarded, [], name);

    /// <summary>The stacks are small, to be quick. LoadTests has the usual ones.</summary>
    [Theory]
    [InlineData("gc-starved", "DOTNET_gcServer", "1")]
    [InlineData("gc-limit", "DOTNET_GCHeapHardLimit", "0x10000000")]
    [InlineData("gc-latency")]
    [InlineData("gc-own-region")]
    public void Refusals_leave_the_collector_alone(string name, string variable = "UNUSED", string? value = null) =>
        AssertFinishes(Guarded, new() { [variable] = value }, name, "256");

    [Theory]
    [InlineData("dictionary-copy")]
    [InlineData("dictionary-count")]
    [InlineData("stack-count")]
    [InlineData("last-error")]
    [InlineData("struct-initializer")]
    [InlineData("values-getter")]
    [InlineData("redacted-key")]
    [InlineData("redacted-names")]
    public void Recording_does_no_harm(string name) => AssertFinishes(Cases.Woven("bystanders"), [], name);

    [Fact]
    public void Keeping_only_failures_holds_a_bounded_amount_of_memory() =>
        AssertFinishes(
            Cases.Woven("bystanders"),
            new() { ["RECURSIONWEAVER_KEEP"] = "failures", ["RECURSIONWEAVER_MAX_MB"] = "4" },
            "keep-failures"
        );

    private static void AssertFinishes(string program, Dictionary<string, string?> variables, params string[] arguments)
    {
        var shell = new Shell { Variables = variables, Patience = TimeSpan.FromMinutes(2) };

        Assert.EndsWith("finished\n", shell.Dotnet([program, .. arguments]).Succeeded().Out);
    }
}
