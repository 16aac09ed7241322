using System.Runtime.InteropServices;
using RecursionWeaver.Stacks;

namespace RecursionWeaver.Tests.Builds;

/// <summary>However a program is shipped, it is guarded, or refused with the cause.</summary>
[Collection("Builds")]
public sealed class ShippingTests
{
    private const string DeepJson = """
        Newtonsoft.Json.Linq.JToken nested = new Newtonsoft.Json.Linq.JArray();
        for (var i = 0; i < 200_000; i++) nested = new Newtonsoft.Json.Linq.JArray(nested);
        try { Console.WriteLine(nested.DeepClone().Type); } catch (Exception e) { Console.WriteLine(e.GetType().Name); }
        """;

    [Fact]
    public void A_dependency_is_guarded_in_a_trimmed_program_by_settings_at_the_repositorys_root()
    {
        var root = Paths.NewFolder();
        var app = Packages.Project(
            DeepJson,
            "<InvariantGlobalization>true</InvariantGlobalization><NoWarn>IL2104</NoWarn>",
            $"""{Packages.Reference()}<PackageReference Include="Newtonsoft.Json" Version="13.0.4" />""",
            parent: Path.Combine(root, "src")
        );
        var settings = Paths.Write(
            root,
            "FodyWeavers.xml",
            "<?xml version='1.0'?>\n<Weavers><RecursionWeaver><Dependency Assembly='Newtonsoft.Json' /></RecursionWeaver></Weavers>"
        );

        var publish = Packages
            .In(app)
            .Dotnet("publish", "-r", RuntimeInformation.RuntimeIdentifier, "-p:PublishTrimmed=true", "-o", "out")
            .Succeeded();

        Assert.Contains($"settings from {settings}", publish.Out);
        Assert.Equal("RecursionLimitException\n", new Shell().Run(Path.Combine(app, "out/App")).All);
    }

    [Theory]
    [InlineData("System.Private.CoreLib.dll", "is trimmed")]
    [InlineData("App.r2r.dll", "composite ReadyToRun")]
    public void The_tool_refuses_a_folder_in_which_woven_code_could_not_run(string telltale, string cause)
    {
        var app = new Compiler("App") { IsProgram = true }.Source(
            "Down(1); static int Down(int n) => n == 0 ? 0 : Down(n - 1) + 1;"
        );
        Paths.Write(Path.GetDirectoryName(app)!, telltale, "");

        var outcome = Shell.Rweave("weave", app, "--out", Paths.NewFolder());

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error);
    }

    [SkippableFact]
    public void A_refusal_crosses_an_AppDomain()
    {
        var mono = SystemSoftware.Require("mono", "mono-runtime");
        var app = Packages.Project(
            """
            try { AppDomain.CreateDomain("other").DoCallBack(Work.Run); }
            catch (RecursionWeaver.RecursionLimitException e) { Console.WriteLine($"{e.Kind} {e.Cycle[0]}"); }
            static class Work { public static void Run() => Down(1); static int Down(int n) => n == 0 ? 0 : Down(n - 2) + 1; }
            """,
            "<TargetFramework>net472</TargetFramework>",
            $"""{Packages.Reference()}<Using Remove="System.Net.Http" />"""
        );
        Packages.In(app).Dotnet("build", "-c", "Release", "-o", "out").Succeeded();

        Assert.Equal("Stack Work.Down\n", new Shell(app).Run(mono, "out/App.exe").Out);
    }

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
