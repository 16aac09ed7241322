namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>Programs that tracing could hang, crash or change, built with the packed packages.</summary>
public sealed class HarmTests
{
    private static readonly Lazy<string> Harm = new(() => Build("harm", "-o", "out"));

    private static readonly Lazy<string> Plugins = new(() =>
    {
        var folder = Packages.Case("plugins");
        foreach (var (project, configuration) in new[] { ("Host", "Debug"), ("PlugA", "Debug"), ("PlugB", "Release") })
        {
            Packages.In(folder).Dotnet("build", project, "-c", configuration, "-o", $"out/{project}").Succeeded();
        }

        return Path.Combine(folder, "out");
    });

    public static TheoryData<string> Cases => ["print", "replace", "keep", "scope", "close", "scanning", "constant"];

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_program_finishes_with_no_warning(string name)
    {
        foreach (var destination in new[] { null, "console" })
        {
            var shell = new Shell
            {
                Variables = { ["RECURSIONWEAVER_TRACE"] = destination },
                Patience = TimeSpan.FromMinutes(1),
            };

            var outcome = shell.Dotnet(Path.Combine(Harm.Value, "out/Harm.dll"), name).Succeeded();

            Assert.EndsWith("finished\n", outcome.Out);
            Assert.DoesNotContain("warning", outcome.Error);
        }
    }

    [Fact]
    public void A_large_snapshot_in_every_call_is_diagnosed_in_little_memory()
    {
        var run = Tests.Support.Cases.Run(Path.Combine(Harm.Value, "out/Harm.dll"), "context");
        var shell = new Shell { Variables = { ["DOTNET_GCHeapHardLimit"] = "0x10000000" } };

        Assert.Equal("finished\n", run.Out);
        Assert.Contains("Looked at 32,767 calls", shell.InstalledTool("diagnose", run.Trace).Succeeded().Out);
    }

    [Fact]
    public void The_build_adds_only_what_is_stated_and_with_Off_nothing_at_all()
    {
        var folder = Packages.Case("harm");
        byte[] Built(string output, params string[] options)
        {
            Packages.In(folder).Dotnet(["build", "--no-incremental", "-o", output, .. options]).Succeeded();
            return File.ReadAllBytes(Path.Combine(folder, output, "Harm.dll"));
        }

        var compiled = Built("compiled", "-p:DisableFody=true");
        Paths.Write(folder, "FodyWeavers.xml", "<Weavers><RecursionWeaver Mode='Off' /></Weavers>");

        Assert.Equal(compiled, Built("off"));
        MetadataListing.AssertOnlyStatedAdditions(
            Path.Combine(folder, "compiled/Harm.dll"),
            Path.Combine(Harm.Value, "out/Harm.dll")
        );
    }

    [Theory]
    [InlineData("private", "plain", "PlugA", "5")]
    [InlineData("private", "overflow", "PlugA", "RecursionLimitException")]
    [InlineData("private", "overflow", "PlugB", "RecursionLimitException")]
    [InlineData("shared", "overflow", "PlugA", "RecursionLimitException")]
    [InlineData("shared", "overflow", "PlugB", "RecursionLimitException")]
    public void A_plug_in_unloads(string runtime, string work, string plugin, string result)
    {
        var (host, library) = (
            Path.Combine(Plugins.Value, "Host/Host.dll"),
            Path.Combine(Plugins.Value, plugin, $"{plugin}.dll")
        );
        var traces = Paths.NewFolder();

        var outcome = Shell.TracingTo(traces).Dotnet(host, runtime, work, library, library).Succeeded();

        Assert.Equal($"{result} unloaded\n{result} unloaded\n", outcome.All);
        Assert.Equal(plugin == "PlugA", Directory.GetFiles(traces).Length > 0);
        Assert.All(Directory.GetFiles(traces), trace => Assert.True(TraceFile.Open(trace).Statistics.IsComplete));
    }

    [SkippableFact]
    public void Under_WebAssembly_tracing_works_and_the_guard_fires()
    {
        var node = SystemSoftware.Require("node", "nodejs");
        var folder = Build("wasm");
        Outcome Run(string name) =>
            new Shell(folder).Run(node, "run.mjs", Path.Combine(folder, "bin/Debug/net10.0/wwwroot/_framework"), name);

        Assert.Equal("75025\n", Run("fib").Out);
        Assert.Equal("survived: RecursionWeaver.RecursionLimitException\n", Run("endless").Out);
    }

    private static string Build(string name, params string[] options)
    {
        var folder = Packages.Case(name);
        Packages.In(folder).Dotnet(["build", .. options]).Succeeded();
        return folder;
    }
}
