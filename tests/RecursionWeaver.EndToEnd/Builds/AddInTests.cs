namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>Builds with other Fody add-ins, other projects, and settings that were written for those.</summary>
public sealed class AddInTests
{
    private const string Endless = """
        try { Down(1); } catch (Exception e) { Console.Write(e.GetType().Name); }
        static int Down(int n) => n == 0 ? 0 : Down(n - 2) + 1;
        """;

    [Fact]
    public void A_cycle_through_the_code_of_a_later_add_in_is_guarded()
    {
        var shell = Packages.In(Packages.Case("add-ins"));

        var outcome = shell.Dotnet("run", "--project", "Use", "-c", "Release", "--", "p").Succeeded();

        Assert.Matches(@"^RecursionWeaver.RecursionLimitException: Temp\.\w+ was about to overflow", outcome.Out);
    }

    [Fact]
    public void Settings_that_name_only_another_add_in_get_the_defaults_and_Costura_can_embed_the_runtime()
    {
        var app = Packages.Project(
            Endless,
            items: Packages.Reference()
                + """<PackageReference Include="Costura.Fody" Version="6.0.0" PrivateAssets="all" />"""
        );
        const string Settings =
            "<Weavers>\n  <!-- Add <RecursionWeaver /> later; it's 100% $(optional). -->\n  <Costura />\n</Weavers>";
        Paths.Write(app, "FodyWeavers.xml", Settings);

        Assert.Equal("RecursionLimitException", Packages.In(app).Dotnet("run").Succeeded().Out);
        Assert.False(File.Exists(Path.Combine(app, "bin/Debug/net10.0/RecursionWeaver.dll")));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_thread_static_field_of_another_project_stops_a_call_from_continuing(bool libraryRecurses)
    {
        var root = Packages.Case("two-projects");
        var library = Path.Combine(root, "Lib/L.cs");
        File.WriteAllText(
            library,
            File.ReadAllText(library).Replace("Fib(n-1)+Fib(n-2)", libraryRecurses ? "Fib(n-1)+Fib(n-2)" : "0")
        );

        var outcome = Packages.In(root).Dotnet("run", "--project", "App", "-c", "Release");

        Assert.Contains("since it uses the thread-static field Tenant.name", outcome.Error);
    }

    [Fact]
    public void A_warning_that_is_made_an_error_fails_every_build()
    {
        var shell = Packages.In(
            Packages.Project(
                "Console.Write(Down(1)); static int Down(int n) => Down(n - 1) + 1;",
                items: Packages.Reference()
            )
        );

        var builds = new[]
        {
            shell.Dotnet("build", "-p:WarningsAsErrors=RW1001"),
            shell.Dotnet("build", "--no-restore", "-p:WarningsAsErrors=RW1001"),
        };

        Assert.All(builds, build => Assert.Equal((1, true), (build.ExitCode, build.Out.Contains("error RW1001"))));
    }

    [SkippableTheory]
    [InlineData(
        "System.Linq",
        "<TargetFramework>net7.0</TargetFramework><CheckEolTargetFramework>false</CheckEolTargetFramework>",
        "cannot be woven for .NET 7"
    )]
    [InlineData("System.Net.Http", "<RuntimeIdentifier>osx-arm64</RuntimeIdentifier>", "cannot be woven for osx-arm64")]
    [InlineData("System.Net.Http", "", "warning RW0008")]
    public void A_framework_assembly_that_does_not_fit_the_program_is_reported(
        string name,
        string property,
        string words
    )
    {
        Skip.If(OperatingSystem.IsMacOS(), "One case needs another system than macOS.");
        var app = Packages.Project(
            Endless,
            $"{property}<UseAppHost>false</UseAppHost><SelfContained>false</SelfContained>",
            Packages.Reference()
        );
        Paths.Write(
            app,
            "FodyWeavers.xml",
            $"<Weavers><RecursionWeaver><Dependency Assembly='{name}' /></RecursionWeaver></Weavers>"
        );
        var shell = Packages.In(app);

        var build = shell.Dotnet("build");

        Assert.Contains(words, build.Out);
        Assert.Equal(words.StartsWith("warning", StringComparison.Ordinal), build.ExitCode == 0);
        Assert.Equal("false\n", shell.Dotnet("msbuild", "-getProperty:AccelerateBuildsInVisualStudio").Out);
    }
}
