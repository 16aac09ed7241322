using System.IO.Compression;

namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>The product as a user meets it: from its packages, outside the repository.</summary>
public sealed class PackageTests
{
    private const string Source = """
        Console.WriteLine(Maths.Fib(4));
        try { Maths.Endless(0); } catch (Exception e) { Console.WriteLine(e.Message.Split('\n')[0].TrimEnd()); }
        public static class Maths
        {
            public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
            public static int Endless(int n) => n < 0 ? 0 : Endless(n + 1) + 1;
        }
        """;

    [Fact]
    public void Pack_makes_four_packages_and_the_runtime_depends_on_nothing()
    {
        string[] names = ["RecursionWeaver", "RecursionWeaver.Analysis", "RecursionWeaver.Cli", "RecursionWeaver.Fody"];
        Assert.Equal(
            names.Select(name => $"{name}.{Packages.Version}.nupkg").Order(),
            Directory.GetFiles(Packages.Feed).Select(Path.GetFileName).Order()
        );

        using var runtime = ZipFile.OpenRead(Path.Combine(Packages.Feed, $"RecursionWeaver.{Packages.Version}.nupkg"));
        using var manifest = new StreamReader(runtime.GetEntry("RecursionWeaver.nuspec")!.Open());
        Assert.DoesNotContain("<dependency ", manifest.ReadToEnd());
    }

    [Fact]
    public void A_new_project_adds_one_package_is_woven_and_the_installed_tool_reads_its_trace()
    {
        var project = Packages.Project(Source);
        var shell = Packages.In(project);
        shell
            .Dotnet("add", "package", "RecursionWeaver.Fody", "--version", Packages.Version, "--no-restore")
            .Succeeded();

        var build = shell.Dotnet("build", "-v:n", "-tl:off").Succeeded().Out;
        Assert.Contains("App: wove 2 methods, 2 traced and 0 guarded (Fib, Endless)", build);
        Assert.Contains("Maths.Fib(int): Trace", build);
        Assert.StartsWith(
            "3\nMaths.Endless was about to overflow the stack",
            shell.Dotnet("run", "--no-build").Succeeded().Out
        );
        Assert.False(File.Exists(Path.Combine(project, "FodyWeavers.xml")));

        var rweave = Packages.Tool;
        Assert.Equal(
            9,
            shell.Run(rweave, "summary", "--json").Json.GetProperty("callsByName").GetProperty("Maths.Fib").GetInt32()
        );
        Assert.StartsWith("error wrong-direction in Maths.Endless (Program.cs:6)", shell.Run(rweave, "diagnose").Out);
        Assert.Contains("The page is", shell.Run(rweave, "view").Succeeded().Out);

        shell.Dotnet("build", "-p:RecursionWeaverMode=Off").Succeeded();
        Assert.Contains(
            "error wrong-direction",
            shell.Run(rweave, "run", "bin/Debug/net10.0/App.dll").Succeeded().Error
        );
    }

    [Fact]
    public void Editing_either_settings_file_takes_effect_and_a_failed_weave_fails_again()
    {
        var project = Packages.Project(Source, items: Packages.Reference());
        var shell = Packages.In(project);
        shell.Variables["RECURSIONWEAVER_TRACE"] = "off";
        string Settings(string folder, string attributes, string elements = "") =>
            Paths.Write(
                folder,
                "FodyWeavers.xml",
                $"<Weavers><RecursionWeaver {attributes}>{elements}</RecursionWeaver></Weavers>"
            );
        string Run() => shell.Dotnet("run").Succeeded().Out;

        Settings(Path.GetDirectoryName(project)!, "MaxDepth='11'");
        Assert.Contains("past MaxDepth=11", Run());
        Settings(Path.GetDirectoryName(project)!, "MaxDepth='12'");
        Assert.Contains("past MaxDepth=12", Run());

        var own = Settings(project, "MaxDept='13'");
        Assert.All(Enumerable.Range(0, 2), _ =>
            Assert.Contains(
                "error : Fody/RecursionWeaver: <RecursionWeaver>: 'MaxDept' is not a setting",
                shell.Dotnet("build", "-tl:off").Out
            )
        );
        Settings(project, "", "<Include Method='Maths.Fib' Requires='Missing'/>");
        Assert.All(Enumerable.Range(0, 2), _ =>
            Assert.Matches(@"Program.cs\(5,.*error .*Requires=""Missing""", shell.Dotnet("build", "-tl:off").Out)
        );

        File.WriteAllText(
            own,
            "<Weavers>\r\n<RecursionWeaver maxdepth=' 14 ' />\r\n</Weavers>",
            System.Text.Encoding.Unicode
        );
        Assert.Contains("past MaxDepth=14", Run());
        Assert.Contains("MaxCalls", File.ReadAllText(Path.Combine(project, "FodyWeavers.xsd")));
        File.Delete(own);
        Assert.Contains("past MaxDepth=12", Run());
        Assert.DoesNotContain("wove", shell.Dotnet("build", "-tl:off").Succeeded().Out);
    }

    [Fact]
    public void A_dependency_is_woven_in_a_build_a_second_build_and_a_publish_and_the_cache_is_untouched()
    {
        var project = Paths.Copy(Paths.Fixture("RealLibraries"), Path.Combine(Paths.NewFolder(), "app"));
        var file = Path.Combine(project, "RealLibraries.csproj");
        File.WriteAllText(file, File.ReadAllText(file).Replace("<ItemGroup>", $"<ItemGroup>{Packages.Reference()}"));

        // Otherwise Fody adds a schema link to the file in the first build, which makes the second compile again.
        var settings = Paths.Write(
            project,
            "FodyWeavers.xml",
            "<Weavers GenerateXsd='false'><RecursionWeaver><Dependency Assembly='Newtonsoft.Json' Mode='Guard'/></RecursionWeaver></Weavers>"
        );
        var shell = Packages.In(project);
        const string Survived = "survived: RecursionWeaver.RecursionLimitException\n";

        Assert.Equal(Survived, shell.Dotnet("run", "json-serialize").Succeeded().Out);
        Assert.DoesNotContain("wove", shell.Dotnet("build", "-tl:off").Succeeded().Out);
        Assert.Equal(Survived, shell.Dotnet("run", "--no-build", "json-serialize").Out);
        foreach (var publish in new[] { "publish -o first", "publish -o second --no-build" })
        {
            shell.Dotnet(publish.Split(' ')).Succeeded();
            Assert.Equal(Survived, shell.Dotnet($"{publish.Split(' ')[2]}/RealLibraries.dll", "json-serialize").Out);
        }

        File.WriteAllText(settings, "<Weavers><RecursionWeaver/></Weavers>");
        Assert.Contains("Stack overflow", shell.Dotnet("run", "json-serialize").Error);
    }

    [Fact]
    public void A_test_project_captures_calls_of_a_woven_dependency()
    {
        const string Items = """
            <PackageReference Include="Microsoft.NET.Test.Sdk" Version="18.0.1" /><PackageReference Include="xunit" Version="2.9.3" />
            <PackageReference Include="xunit.runner.visualstudio" Version="3.1.5" /><PackageReference Include="YamlDotNet" Version="13.7.1" />
            """;
        var project = Packages.Project(
            """
            public class Tests
            {
                [Xunit.Fact]
                public void Nested()
                {
                    using var capture = RecursionWeaver.Analysis.CallCapture.Start();
                    new YamlDotNet.Serialization.Deserializer().Deserialize<object>("- - x");
                    Xunit.Assert.Contains(capture.Trace.Statistics.CallsByName.Keys, name => name.StartsWith("YamlDotNet."));
                }
            }
            """,
            items: Items + Packages.Reference() + Packages.Reference("RecursionWeaver.Analysis")
        );
        Paths.Write(
            project,
            "FodyWeavers.xml",
            "<Weavers><RecursionWeaver><Dependency Assembly='yamldotnet'/></RecursionWeaver></Weavers>"
        );

        Assert.Contains("Passed:     1", Packages.In(project).Dotnet("test").Succeeded().Out);
    }

    [Theory]
    [InlineData("vbproj", "Basic.vb", "4 traced")]
    [InlineData("fsproj", "Functional.fs", "traced and 0 guarded (isEven, isOdd")]
    public void Other_languages_are_traced_in_Debug_and_a_private_reference_warns(
        string kind,
        string source,
        string summary
    )
    {
        var items =
            Packages.Reference().Replace("/>", "PrivateAssets='all' />")
            + $"<Compile Include='{Paths.Fixture($"Languages/{source}")}' />";
        var project = Packages.Project("", items: items);
        File.Move(Path.Combine(project, "App.csproj"), Path.Combine(project, $"App.{kind}"));

        var build = Packages.In(project).Dotnet("build", "-tl:off").Succeeded().Out;

        Assert.Contains(summary, build);
        Assert.Contains("warning RW0001", build);
    }

    [Fact]
    public void A_git_clone_can_be_used_without_packing()
    {
        var import = Assert.Single(File.ReadLines(Paths.InRepository("docs/configuration.md")), line =>
            line.StartsWith("<Import ", StringComparison.Ordinal)
        );
        var project = Packages.Project(Source);
        var file = Path.Combine(project, "App.csproj");
        File.WriteAllText(
            file,
            File.ReadAllText(file)
                .Replace("</Project>", $"{import.Replace("../RecursionWeaver", Packages.Clone())}</Project>")
        );

        new Shell(project).Dotnet("build", "-o", "out").Succeeded();

        Assert.Contains("about to overflow", new Shell(project).Dotnet("out/App.dll").Out);
        Assert.Contains(".NETCoreApp", File.ReadAllText(Path.Combine(project, "out/RecursionWeaver.dll")));
    }
}
