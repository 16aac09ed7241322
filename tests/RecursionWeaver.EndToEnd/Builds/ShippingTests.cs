using System.IO.Compression;
using System.Reflection.PortableExecutable;
using System.Runtime.InteropServices;

namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>However a program is shipped, it is guarded, or refused with the cause.</summary>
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
    [InlineData("-p:PublishTrimmed=true -p:NoWarn=IL2104", "is trimmed")]
    [InlineData(
        "-p:PublishReadyToRun=true -p:PublishReadyToRunComposite=true --no-self-contained",
        "composite ReadyToRun"
    )]
    public void The_tool_refuses_a_folder_in_which_woven_code_could_not_run(string options, string cause)
    {
        var shell = Publish(options);

        var outcome = shell.InstalledTool("weave", "out", "--out", "woven");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error);
        Assert.False(Directory.Exists(Path.Combine(shell.Folder!, "woven")));
    }

    [Fact]
    public void ReadyToRun_compiles_the_woven_copy_of_a_dependency()
    {
        var shell = Publish($"-p:PublishReadyToRun=true --no-self-contained -p:Package={Packages.Version}");

        using var image = new PEReader(File.OpenRead(Path.Combine(shell.Folder!, "out/Newtonsoft.Json.dll")));
        Assert.NotEqual(0, image.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size);
        Assert.Equal(
            "survived: RecursionWeaver.RecursionLimitException\n",
            shell.Dotnet("out/Deployed.dll", "json").All
        );
    }

    [Fact]
    public void The_copy_of_a_dependency_that_the_host_prefers_is_guarded()
    {
        var library = Packages.Project(
            "public static class Nest { public static int Depth(int n) => n == 0 ? 0 : Depth(n - 1) + 1; }",
            "<OutputType>Library</OutputType>",
            """<None Include="bin/Release/net10.0/Platformed.dll" Pack="true" PackagePath="runtimes/unix/lib/net10.0;runtimes/win/lib/net10.0" />""",
            "Platformed"
        );
        Packages.In(library).Dotnet("pack", "-o", "feed").Succeeded();
        var app = Packages.Project(
            "try { Nest.Depth(-1); } catch (Exception e) { Console.WriteLine(e.GetType().Name); }",
            $"<RestoreAdditionalProjectSources>$(RestoreAdditionalProjectSources);{library}/feed</RestoreAdditionalProjectSources>",
            $"""{Packages.Reference()}<PackageReference Include="Platformed" Version="1.0.0" />"""
        );
        Paths.Write(
            app,
            "FodyWeavers.xml",
            "<Weavers><RecursionWeaver Mode='Guard'><Dependency Assembly='Platformed' /></RecursionWeaver></Weavers>"
        );
        var shell = Packages.In(app);

        Assert.Contains("warning RW0004", shell.Dotnet("build", "-o", "portable").Succeeded().Out);
        var specific = shell.Dotnet("build", "-r", RuntimeInformation.RuntimeIdentifier, "-o", "specific").Succeeded();

        Assert.DoesNotContain("warning", specific.Out);
        Assert.Equal("RecursionLimitException\n", shell.Dotnet("specific/App.dll").All);
    }

    [Fact]
    public void A_project_that_is_signed_with_a_public_key_builds_its_satellites()
    {
        var app = Packages.Project(
            "try { Down(1); } catch (Exception e) { Console.WriteLine(e.GetType().Name); } static int Down(int n) => n == 0 ? 0 : Down(n - 2) + 1;",
            "<SignAssembly>true</SignAssembly><PublicSign>true</PublicSign><AssemblyOriginatorKeyFile>public.snk</AssemblyOriginatorKeyFile>",
            Packages.Reference()
        );
        File.WriteAllBytes(Path.Combine(app, "public.snk"), typeof(Recursion).Assembly.GetName().GetPublicKey()!);
        Paths.Write(app, "Words.de.resx", "<root><data name='Hello'><value>Hallo</value></data></root>");

        Packages.In(app).Dotnet("build", "-c", "Release", "-o", "out").Succeeded();

        Assert.True(File.Exists(Path.Combine(app, "out/de/App.resources.dll")));
        Assert.Equal("RecursionLimitException\n", new Shell(app).Dotnet("out/App.dll").All);
    }

    /// <summary>Under the first rule set, a public member of such an assembly is one that transparent code may call.</summary>
    [Fact]
    public void Transparent_code_may_call_the_runtime_on_the_NET_Framework()
    {
        using var package = ZipFile.OpenRead(Path.Combine(Packages.Feed, $"RecursionWeaver.{Packages.Version}.nupkg"));
        var file = Paths.NewFile("RecursionWeaver.dll");
        package.GetEntry("lib/netstandard2.0/RecursionWeaver.dll")!.ExtractToFile(file);
        using var runtime = Mono.Cecil.AssemblyDefinition.ReadAssembly(file);

        var attributes = runtime.CustomAttributes.ToLookup(attribute => attribute.AttributeType.Name);

        Assert.Single(attributes["AllowPartiallyTrustedCallersAttribute"]);
        Assert.Equal(
            (byte)System.Security.SecurityRuleSet.Level1,
            Assert.Single(attributes["SecurityRulesAttribute"]).ConstructorArguments[0].Value
        );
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

    private static Shell Publish(string options)
    {
        var shell = Packages.In(Packages.Case("deployed"));
        shell
            .Dotnet(["publish", "-r", RuntimeInformation.RuntimeIdentifier, "-o", "out", .. options.Split(' ')])
            .Succeeded();
        return shell;
    }
}
