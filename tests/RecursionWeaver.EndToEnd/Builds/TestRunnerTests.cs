using System.Xml.Linq;

namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>Solutions whose tests run away, under each test framework and coverage collector.</summary>
public sealed class TestRunnerTests
{
    private static readonly string[] Runaways = ["Walks.ByFour", "Walks.ByThree", "Walks.ByTwo"];

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void The_traces_of_xunit_NUnit_and_MSTest_are_diagnosed_together(bool withPackage, bool newPlatform)
    {
        var root = Packages.Case("frameworks");
        var shell = Packages.In(root);
        (shell.Variables["WithPackage"], shell.Variables["NewPlatform"]) = ($"{withPackage}", $"{newPlatform}");
        Paths.Write(
            root,
            "global.json",
            newPlatform ? """{ "test": { "runner": "Microsoft.Testing.Platform" } }""" : "{}"
        );
        Paths.Write(root, "FodyWeavers.xml", "<Weavers><RecursionWeaver MaxDepth='100' /></Weavers>");

        var run = withPackage
            ? shell.Dotnet("test")
            : shell.InstalledTool("test", "--explain", "-c", "Debug", "--max-depth", "100");

        Assert.NotEqual(0, run.ExitCode);
        Assert.All(
            Runaways,
            method =>
                Assert.Contains(withPackage ? $"{method} reached depth 101" : $"missed-base-case in {method}", run.All)
        );
        var findings = shell.InstalledTool("diagnose", "--json").Json.GetProperty("findings").EnumerateArray();
        Assert.Equal(Runaways, findings.Select(finding => finding.GetProperty("method").GetString()).Order());
        Assert.All(findings, finding => Assert.Equal("Tests.Runs_away", finding.GetProperty("test").GetString()));
        Assert.All(
            findings,
            finding =>
                Assert.Equal(
                    !withPackage,
                    Explained.Texts(finding, "steps").Exists(step => step.Contains("way out not taken: `n` falls"))
                )
        );
        Assert.DoesNotContain("Test: Tests.Expects_a_runaway", run.All);
        Assert.Equal(
            6,
            shell.InstalledTool("diagnose", "--all", "--json").Json.GetProperty("findings").GetArrayLength()
        );
        var chosen = shell.InstalledTool("tree", "--test", "Expects_a_runaway", "--depth", "0").Succeeded().Out;
        Assert.Matches(@"^Test Tests.Expects_a_runaway:\n┌─ By\w+\(n: -1\)", chosen);
        Assert.DoesNotContain("n: 7", chosen);
        var output = Assert.Single(Directory.GetDirectories(Path.Combine(root, "tests/WithXunit/bin/Debug")));

        // The test that adds to it did not run away, and so ran once.
        Assert.Equal("kept", File.ReadAllText(Path.Combine(output, "note.txt")));
        Assert.Equal(
            withPackage,
            Shell.Rweave("scan", Path.Combine(output, "Walks.dll")).Out.Contains("Walks is woven")
        );
    }

    [SkippableFact]
    public void Settings_at_the_root_apply_and_a_runaway_across_projects_is_diagnosed_and_hidden_from_git()
    {
        var root = Packages.Case("solution");
        var shell = Packages.In(root);
        Paths.Write(
            root,
            "FodyWeavers.xml",
            "<Weavers><RecursionWeaver><Override Method='Core.Engine.Evaluate' MaxDepth='50' /></RecursionWeaver></Weavers>"
        );

        var tests = shell.Dotnet("test");
        var app = shell.Dotnet("run", "--project", "src/App", $"-p:SolutionDir={root}", "--", "5");

        Assert.Matches("Failed: +1, Passed: +4", tests.Out);
        Assert.Contains("past MaxDepth=50", tests.Out);
        Assert.Contains(
            """set MaxDepth on an <Override Method="Core.Engine.Evaluate" /> in the FodyWeavers.xml of""",
            app.Error
        );
        Assert.Contains("missed-base-case in Core.Engine.Evaluate", shell.InstalledTool("diagnose", "tests").Out);
        var scan = shell.InstalledTool("scan", "src/App/bin/Debug/net10.0").Succeeded();
        Assert.Matches(@"MaxDepth=50 \(1\)\n +Core.Engine.Evaluate", scan.Out);
        Assert.Matches(@"  Trace \(3\)\n +Core.Maths.Fact", scan.Out);
        Assert.Empty(scan.Error);

        shell.Run(SystemSoftware.Require("git"), "init").Succeeded();
        Assert.NotEmpty(Directory.GetFiles(root, "*.rtrace", SearchOption.AllDirectories));
        Assert.DoesNotContain("recursion-traces", shell.Run("git", "status", "--short", "-uall").Succeeded().Out);
    }

    [Fact]
    public void Lines_and_branches_are_covered_as_they_are_unwoven()
    {
        var shell = Packages.In(Packages.Case("solution"));
        List<string> Coverage(string mode)
        {
            shell.Dotnet("build", "tests/Core.Tests", $"-p:RecursionWeaverMode={mode}").Succeeded();
            return [Collect(shell, "XPlat Code Coverage"), Collect(shell, "Code Coverage;Format=cobertura")];
        }

        var unwoven = Coverage("Off");

        Assert.StartsWith("25 25 12 12", unwoven[0]);
        Assert.Equal(unwoven, Coverage("Trace"));
        Assert.Equal(unwoven, Coverage("Guard"));
    }

    private static string Collect(Shell shell, string collector)
    {
        var results = Paths.NewFolder();
        shell
            .Dotnet(
                "test",
                "tests/Core.Tests",
                "--no-build",
                "--filter",
                "FullyQualifiedName!~Odd",
                "--collect",
                collector,
                "--results-directory",
                results
            )
            .Succeeded();
        var report = XElement.Load(Directory.GetFiles(results, "*.cobertura.xml", SearchOption.AllDirectories)[0]);
        string[] counts = ["lines-covered", "lines-valid", "branches-covered", "branches-valid"];
        return string.Join(' ', counts.Select(name => report.Attribute(name)!.Value));
    }
}
