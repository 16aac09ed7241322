namespace RecursionWeaver.Tests.Guards;

public sealed class FrameworkTests
{
    private static readonly string Tool = typeof(Cli.Tool).Assembly.Location;

    [Fact]
    public void An_overflow_in_the_framework_is_folded_and_the_printed_command_guards_it()
    {
        var shell = new Shell { Variables = { ["RECURSIONWEAVER_CACHE"] = Paths.NewFolder() } };

        var crash = shell.Dotnet(Tool, "run", Cases.Compiled("everyday"), "--", "linq-chain");
        var guarded = shell
            .Dotnet(Tool, "run", "--framework", "System.Linq", Cases.Compiled("everyday"), "--", "linq-chain")
            .Succeeded();

        Assert.NotEqual(0, crash.ExitCode);
        Assert.InRange(crash.Error.Count(letter => letter == '\n'), 5, 40);
        Assert.Contains("The cycle is in System.Linq, which was not woven", crash.Error);
        Assert.Contains("rweave run --framework System.Linq ", crash.Error);
        Assert.DoesNotContain("No findings", crash.Error);
        Assert.Contains("more of them lie ahead, with no cycle", guarded.Out);
        Assert.Contains("error too-deep", guarded.Error);
    }

    [Theory]
    [InlineData("System.Lnq", "The nearest are: System.Linq")]
    [InlineData("System.Private.CoreLib", "cannot be woven")]
    public void A_name_that_cannot_be_woven_is_an_error(string name, string words)
    {
        var outcome = Shell.Rweave("scan", Cases.Compiled("everyday"), "--framework", name);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(words, outcome.Error);
    }

    [Fact]
    public void A_copy_to_ship_gets_no_assembly_of_another_major_version()
    {
        var folder = Paths.Copy(Path.GetDirectoryName(Cases.Compiled("everyday"))!, Paths.NewFolder());
        var config = Path.Combine(folder, "Cases.runtimeconfig.json");
        File.WriteAllText(config, File.ReadAllText(config).Replace("10.0.0", "7.0.0"));

        var outcome = Shell.Rweave("weave", folder, "--out", Paths.NewFolder(), "--framework", "System.Linq");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("System.Linq cannot be woven for .NET 7", outcome.Error);
    }
}
