namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>Self-contained win-x64 programs, built with the packed packages, on the real Windows runtime under Wine.</summary>
public sealed class WindowsTests
{
    private const string Wine = "/usr/lib/wine/wine64";

    private static readonly Lazy<string> Prefix = new(SetUpWine);
    private static readonly Lazy<string> Harm = new(() => Publish(Packages.Case("harm")));

    private static readonly Lazy<string> Libraries = new(() =>
        Publish(
            Paths.Copy(Paths.Fixture("RealLibraries"), Paths.NewFolder()),
            Packages.Reference(),
            "<Dependency Assembly='Newtonsoft.Json' /><Dependency Assembly='YamlDotNet' />"
        )
    );

    [SkippableTheory]
    [MemberData(nameof(HarmTests.Cases), MemberType = typeof(HarmTests))]
    public void A_harm_case_finishes_and_leaves_complete_traces(string name)
    {
        var (output, traces) = Run(Harm, "Harm.exe", name);

        Assert.EndsWith("finished\n", output);
        Assert.Equal(name is "scanning" or "constant" ? 0 : 1, Math.Min(traces.Count, name == "replace" ? 1 : 2));
    }

    [SkippableTheory]
    [InlineData("json-write", "too-deep")]
    [InlineData("yaml-alias", "no-progress")]
    public void A_real_library_is_guarded_and_traced(string name, string kind)
    {
        var (output, traces) = Run(Libraries, "RealLibraries.exe", name);

        Assert.Equal("survived: RecursionWeaver.RecursionLimitException\n", output);
        Assert.Equal(kind, Assert.Single(traces).Diagnose()[0].Kind);
    }

    [SkippableFact]
    public void The_sample_app_shows_its_tree()
    {
        var sample = new Lazy<string>(() =>
        {
            var folder = Paths.Copy(Paths.InRepository("sample-app"), Paths.NewFolder());
            File.Delete(Path.Combine(folder, "SampleApp.csproj"));
            File.Copy(Paths.InRepository("FodyWeavers.xml"), Path.Combine(folder, "FodyWeavers.xml"));
            var items = Packages.Reference() + Packages.Reference("RecursionWeaver.Analysis");
            var project = Packages.Project("", "<Nullable>enable</Nullable>", items, "SampleApp");
            return Publish(Paths.Copy(folder, project));
        });

        var (output, _) = Run(sample, "SampleApp.exe");

        Assert.Contains("Factorial(n: 3)", output);
        Assert.Contains("error missed-base-case", output);
    }

    private static string Publish(string project, string reference = "", string dependencies = "")
    {
        if (reference.Length > 0)
        {
            Paths.Write(project, "Directory.Build.props", $"<Project><ItemGroup>{reference}</ItemGroup></Project>");
            Paths.Write(
                project,
                "FodyWeavers.xml",
                $"<Weavers><RecursionWeaver>{dependencies}</RecursionWeaver></Weavers>"
            );
        }

        Packages
            .In(project)
            .Dotnet(
                "publish",
                "-c",
                "Debug",
                "-r",
                "win-x64",
                "--self-contained",
                "-p:InvariantGlobalization=true",
                "-o",
                "out"
            )
            .Succeeded();
        return Path.Combine(project, "out");
    }

    private static (string Output, List<TraceFile> Traces) Run(
        Lazy<string> published,
        string program,
        params string[] arguments
    )
    {
        // Without the preloader, Linux now and then puts a process's heap at an address that Wine needs.
        SystemSoftware.Require(File.Exists($"{Wine}-preloader"), "Wine and its preloader are not installed.");
        var folder = Paths.NewFolder();
        var outcome = UnderWine(Prefix.Value, folder, [Path.Combine(published.Value, program), .. arguments])
            .Succeeded();
        var traces = Directory
            .GetFiles(folder, "*.rtrace", SearchOption.AllDirectories)
            .Select(TraceFile.Open)
            .ToList();

        Assert.DoesNotContain("warning", outcome.Error);
        Assert.All(traces, trace => Assert.True(trace.Statistics.IsComplete));
        return (outcome.Out, traces);
    }

    /// <summary>Wine fills its folder at the first start, and does not repair one where that went wrong.</summary>
    private static string SetUpWine()
    {
        for (var attempt = 1; ; attempt++)
        {
            var prefix = Paths.NewFolder();
            var outcome = UnderWine(prefix, Paths.NewFolder(), ["cmd", "/c", "exit"]);
            if (outcome.ExitCode == 0 || attempt == 3)
            {
                outcome.Succeeded();
                return prefix;
            }
        }
    }

    private static Outcome UnderWine(string prefix, string folder, string[] command)
    {
        var shell = new Shell(folder)
        {
            Variables =
            {
                ["WINEPREFIX"] = prefix,
                ["WINEDEBUG"] = "-all",
                ["LC_ALL"] = "C.UTF-8",
            },
        };

        // Wine's own background processes would keep a pipe open for seconds after the program has ended.
        var exitCode = shell.Run("sh", ["-c", "\"$@\" >out.txt 2>error.txt", "sh", Wine, .. command]).ExitCode;
        string Read(string name) => File.ReadAllText(Path.Combine(folder, name)).ReplaceLineEndings("\n");
        return new Outcome(exitCode, Read("out.txt"), Read("error.txt"));
    }
}
