using System.Diagnostics;

namespace RecursionWeaver.EndToEnd.Builds;

/// <summary><c>rweave test</c> weaves the output folder in place, and leaves it as it was.</summary>
public sealed class TestOutputTests
{
    /// <summary>It reports its depth limit and its folder, and then waits for as long as a file says so.</summary>
    private const string Source = """
        public class Waits
        {
            static int Down(int n) => n == 0 ? 0 : Down(n - 1) + 1;
            static int Limit() { var n = 0; try { for (; n < 100; n++) Down(n); } catch (Exception) { } return n - 1; }
            [Xunit.Fact]
            public void Reports()
            {
                var folder = Environment.GetEnvironmentVariable("REPORTS");
                File.WriteAllText($"{folder}/next", $"{Limit()} {Path.GetDirectoryName(typeof(Waits).Assembly.Location)}");
                File.Move($"{folder}/next", $"{folder}/report", overwrite: true);
                while (File.Exists($"{folder}/wait")) Thread.Sleep(50);
            }
        }
        """;

    private static readonly Lazy<(string Project, string[] Contents)> Built = new(() =>
    {
        var project = TestProject();
        Packages.In(project).Dotnet("build").Succeeded();
        return (project, Paths.Contents(Output(project)));
    });

    private static string Project => Built.Value.Project;

    [Fact]
    public void Two_runs_at_once_each_get_their_own_weaving()
    {
        var (first, second) = (Reporting(waits: true), Reporting(waits: false));
        using var early = StartAndAwaitReport(first, "--no-build", "--max-depth", "10");
        using var late = second.Start(Packages.Tool, "test", "--max-depth", "20");

        Assert.Contains("Waiting for another rweave test", late.StandardError.ReadLine());
        File.Delete(Path.Combine(first.Variables["REPORTS"]!, "wait"));
        first.Finish(early).Succeeded();
        second.Finish(late).Succeeded();

        Assert.Equal([$"10 {Output(Project)}", $"20 {Output(Project)}"], new[] { first, second }.Select(Report));
        Assert.Equal(Built.Value.Contents, Paths.Contents(Output(Project)));
    }

    [Theory]
    [InlineData("build")]
    [InlineData("rweave")]
    public void After_a_kill_the_folder_works_and_the_next_command_repairs_it(string next)
    {
        var (killed, later) = (Reporting(waits: true), Reporting(waits: false));
        using (var run = StartAndAwaitReport(killed, "--no-build", "--max-depth", "10"))
        {
            run.Kill(entireProcessTree: true);
            run.WaitForExit();
        }

        Assert.NotEqual(Built.Value.Contents, Paths.Contents(Output(Project)));
        if (next == "build")
        {
            later.Dotnet("test", Path.Combine(Output(Project), "Tests.dll")).Succeeded();
            later.Dotnet("build", "--no-restore").Succeeded();
        }
        else
        {
            later.InstalledTool("test", "--no-build", "--max-depth", "30").Succeeded();
        }

        Assert.StartsWith(next == "build" ? "10 " : "30 ", Report(later));
        Assert.Equal(Built.Value.Contents, Paths.Contents(Output(Project)));
    }

    private static string TestProject() =>
        Packages.Project(
            Source,
            "",
            """
            <PackageReference Include="Microsoft.NET.Test.Sdk" Version="18.0.1" />
            <PackageReference Include="xunit" Version="2.9.3" />
            <PackageReference Include="xunit.runner.visualstudio" Version="3.1.5" />
            """,
            "Tests"
        );

    private static string Output(string project) => Path.Combine(project, "bin", "Debug", "net10.0");

    private static string Report(Shell shell) => File.ReadAllText(Path.Combine(shell.Variables["REPORTS"]!, "report"));

    private static Shell Reporting(bool waits)
    {
        var (shell, folder) = (Packages.In(Project), Paths.NewFolder());
        (shell.Variables["REPORTS"], shell.Variables["RECURSIONWEAVER_TRACE"]) = (folder, "off");
        Paths.Write(folder, waits ? "wait" : "go", "");
        return shell;
    }

    private static Process StartAndAwaitReport(Shell shell, params string[] options)
    {
        var process = shell.Start(Packages.Tool, ["test", .. options]);
        while (!File.Exists(Path.Combine(shell.Variables["REPORTS"]!, "report")))
        {
            Assert.False(process.WaitForExit(100), process.HasExited ? process.StandardOutput.ReadToEnd() : "");
        }

        return process;
    }
}
