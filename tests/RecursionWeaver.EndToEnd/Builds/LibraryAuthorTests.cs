using System.IO.Compression;

namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>A woven library is packed, and used by a project that knows nothing of the weaving.</summary>
public sealed class LibraryAuthorTests
{
    private const string Source = """
        public static class Nest
        {
            [RecursionWeaver.Recursive]
            public static int Depth(int n) => n == 0 ? 0 : Depth(n - 1) + 1;
        }
        """;

    private const string Private =
        $"""<PackageReference Include="RecursionWeaver.Fody" Version="{Packages.Version}" PrivateAssets="all" />""";

    [Fact]
    public void With_no_runtime_a_library_depends_on_nothing_and_throws_the_frameworks_exception()
    {
        var library = Library("Alone", Private, "Runtime='None'");

        Assert.DoesNotContain("warning", Pack(library, "Debug").Out);

        Assert.DoesNotContain("<dependency ", Manifest(library));
        var (printed, files) = Consume(library);
        Assert.Equal("InsufficientExecutionStackException\n", printed);
        Assert.DoesNotContain("RecursionWeaver.dll", files);

        Paths.Write(library, "FodyWeavers.xml", "<Weavers><RecursionWeaver Runtime='None' MaxDepth='9' /></Weavers>");
        Assert.Contains(
            "MaxDepth needs the runtime, but Nest.Depth has Runtime=\"None\"",
            Packages.In(library).Dotnet("build").Out
        );
    }

    [Fact]
    public void A_library_passes_on_only_the_runtime_even_to_a_consumer_with_an_older_Fody()
    {
        var library = Library("Sharing", Private + Packages.Reference("RecursionWeaver"), "");

        Assert.DoesNotContain("warning", Pack(library, "Release").Out);

        Assert.DoesNotContain("Fody", Manifest(library));
        Assert.Equal(
            "RecursionLimitException\n",
            Consume(library, """<PackageReference Include="Fody" Version="6.6.4" ExcludeAssets="all" />""").Printed
        );
    }

    [Fact]
    public void Packing_a_traced_build_or_the_weaver_itself_warns_and_does_not_fail()
    {
        var packed = Pack(Library("Careless", Packages.Reference(), ""), "Debug").Out;

        Assert.Contains("warning RW0005", packed);
        Assert.Contains("warning RW0006", packed);
    }

    private static string Library(string name, string references, string settings)
    {
        var library = Packages.Project(
            Source,
            """<OutputType>Library</OutputType><TargetFramework /><TargetFrameworks>netstandard2.0;net10.0</TargetFrameworks>""",
            references,
            name
        );
        Paths.Write(library, "FodyWeavers.xml", $"<Weavers><RecursionWeaver {settings} /></Weavers>");
        return library;
    }

    private static Outcome Pack(string library, string configuration) =>
        Packages
            .In(library)
            .Dotnet("pack", "-c", configuration, "-o", "feed", "-p:Version=1.0.0-test", "-warnaserror")
            .Succeeded();

    private static string Manifest(string library)
    {
        using var package = ZipFile.OpenRead(Directory.GetFiles(Path.Combine(library, "feed"))[0]);
        using var text = new StreamReader(
            package.Entries.Single(entry => entry.Name.EndsWith(".nuspec", StringComparison.Ordinal)).Open()
        );
        return text.ReadToEnd();
    }

    private static (string Printed, List<string> Files) Consume(string library, string more = "")
    {
        var app = Packages.Project(
            "typeof(Nest).GetMethod(\"Depth\").GetCustomAttributes(true); try { Nest.Depth(-1); } catch (Exception e) { Console.WriteLine(e.GetType().Name); }",
            $"<RestoreAdditionalProjectSources>$(RestoreAdditionalProjectSources);{library}/feed</RestoreAdditionalProjectSources>",
            $"""<PackageReference Include="{Path.GetFileName(library)}" Version="1.0.0-test" />{more}"""
        );
        Packages.In(app).Dotnet("build", "-o", "out").Succeeded();
        return (
            new Shell(app).Dotnet("out/App.dll").All,
            [.. Directory.GetFiles(Path.Combine(app, "out")).Select(file => Path.GetFileName(file))]
        );
    }
}
