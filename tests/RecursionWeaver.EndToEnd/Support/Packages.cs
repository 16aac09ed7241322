using System.Text.RegularExpressions;

namespace RecursionWeaver.EndToEnd.Support;

/// <summary>
/// The four packages, packed once from a copy of the sources, and a way to build projects that use them.
/// </summary>
internal static class Packages
{
    public const string Version = "0.2.0-test";

    /// <summary>Native AOT cannot link from a path with a space.</summary>
    private static readonly string Cache = Path.GetFullPath(Path.Combine(Paths.NewFolder(), "..", "packages"));
    private static readonly Lazy<string> Packed = new(Pack);

    private static readonly Lazy<string> Installed = new(Install);

    public static string Feed => Packed.Value;

    /// <summary>The tool, as <c>dotnet tool install</c> gives it.</summary>
    public static string Tool => Installed.Value;

    public static Outcome InstalledTool(this Shell shell, params string[] arguments) => shell.Run(Tool, arguments);

    /// <summary>What a fresh clone has of the product and the sample.</summary>
    public static string Clone()
    {
        var clone = Paths.NewFolder();
        Array.ForEach(Directory.GetFiles(Paths.InRepository(".")), file =>
            File.Copy(file, Path.Combine(clone, Path.GetFileName(file)))
        );
        Array.ForEach(["src", "sample-app"], folder =>
            Paths.Copy(Paths.InRepository(folder), Path.Combine(clone, folder))
        );
        return clone;
    }

    /// <summary>Our packages go to a cache of their own, so that no earlier build of them is ever used.</summary>
    public static Shell In(string folder) =>
        new(folder)
        {
            Variables =
            {
                ["RestoreAdditionalProjectSources"] = Feed,
                ["NUGET_PACKAGES"] = Cache,
                ["NUGET_FALLBACK_PACKAGES"] = Paths.FromBuild("NuGetPackages"),
            },
        };

    /// <summary>A project in a folder of its own, inside another for a shared FodyWeavers.xml.</summary>
    public static string Project(
        string source,
        string properties = "",
        string items = "",
        string name = "App",
        string? parent = null
    )
    {
        var folder = Path.Combine(parent ?? Paths.NewFolder(), name);
        Paths.Write(folder, "Program.cs", source);
        Paths.Write(
            folder,
            $"{name}.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><LangVersion>latest</LangVersion>
                <ImplicitUsings>enable</ImplicitUsings><TreatWarningsAsErrors>true</TreatWarningsAsErrors><NuGetAudit>false</NuGetAudit>
                {properties}
              </PropertyGroup>
              <ItemGroup>{items}</ItemGroup>
            </Project>
            """
        );
        return folder;
    }

    /// <summary>A copy of a folder of Fixtures/Cases, whose projects refer to these packages.</summary>
    public static string Case(string name)
    {
        var copy = Paths.Copy(Paths.Fixture($"Cases/{name}"), Paths.NewFolder());
        foreach (var file in Directory.GetFiles(copy, "*.*pro*", SearchOption.AllDirectories))
        {
            var text = File.ReadAllText(file);
            File.WriteAllText(
                file,
                Regex.Replace(text, "(RecursionWeaver[.\\w]*\" Version=\")[^\"]*", $"${{1}}{Version}")
            );
        }

        return copy;
    }

    public static string Reference(string package = "RecursionWeaver.Fody") =>
        $"""<PackageReference Include="{package}" Version="{Version}" />""";

    private static string Install()
    {
        var tools = Paths.NewFolder();
        In(tools)
            .Dotnet(
                "tool",
                "install",
                "RecursionWeaver.Cli",
                "--version",
                Version,
                "--tool-path",
                tools,
                "--source",
                Feed
            )
            .Succeeded();
        return Path.Combine(tools, "rweave");
    }

    private static string Pack()
    {
        var (clone, feed) = (Clone(), Paths.NewFolder());
        var solution = Path.Combine(clone, "RecursionWeaver.sln");
        var tests = new Shell(clone)
            .Dotnet("sln", solution, "list")
            .Out.Split('\n')
            .Where(project => project.StartsWith("tests", StringComparison.Ordinal));
        new Shell(clone).Dotnet(["sln", solution, "remove", .. tests]).Succeeded();
        new Shell(clone)
            .Dotnet("pack", "-p:RunAnalyzers=false", $"-p:Version={Version}", $"-p:PackageOutputPath={feed}")
            .Succeeded();
        return feed;
    }
}
