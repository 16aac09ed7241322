namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>What people try first, from the habits of the <c>dotnet</c> tools.</summary>
public sealed class HabitTests
{
    private const string Runaway =
        "Console.WriteLine(Down(5));\nstatic int Down(int n) => n == 0 ? 0 : Down(n - 2) + 1;\n";

    [Fact]
    public void Run_takes_a_project_its_folder_its_output_and_a_link_to_its_launcher()
    {
        var project = Packages.Project(Runaway);
        var shell = Packages.In(project);
        var link = Paths.NewFile("app");
        string[] paths = ["App.csproj", ".", "bin/Debug/net10.0", link];
        File.CreateSymbolicLink(link, Path.Combine(project, "bin/Debug/net10.0/App"));

        Assert.All(
            paths,
            path =>
            {
                var outcome = shell.InstalledTool("run", path, "--max-depth", "20");
                Assert.Contains("error missed-base-case in Program.Down", outcome.Error);
                Assert.Contains("give rweave another --max-depth", outcome.Error);
                Assert.Empty(outcome.Out);
            }
        );

        Paths.Write(project, "Program.cs", "oops");
        Assert.Matches("(?s)error CS.*does not build", shell.InstalledTool("run", ".").Error);
    }

    [Fact]
    public void A_file_based_app_is_guarded_by_the_tool_or_by_the_package()
    {
        var shell = Packages.In(Paths.NewFolder());
        Paths.Write(shell.Folder!, "plain.cs", $"#:property PublishAot=false\n{Runaway}");
        Paths.Write(shell.Folder!, "woven.cs", $"#:package RecursionWeaver.Fody@{Packages.Version}\n{Runaway}");

        Assert.Contains("error missed-base-case", shell.InstalledTool("run", "plain.cs", "--max-depth", "20").Error);
        Assert.Contains("Cause, at woven.cs:3: `n` went from 1 to -1", shell.Dotnet("run", "woven.cs").Error);
    }

    [Theory]
    [InlineData("run dotnet a.dll", "Leave out 'dotnet', since rweave starts the program itself: rweave run a.dll")]
    [InlineData("run .", "Name one of them: ./a.dll, ./b.dll")]
    [InlineData("run empty", "holds no project and no program")]
    [InlineData("weave lib.nupkg --out copy", "Unpack it, and name a .dll under lib/")]
    [InlineData("run All.sln", "Use 'rweave test'")]
    [InlineData("test --max-depth deep", "--max-depth 'deep' is not valid")]
    public void Wrong_input_gets_the_next_step(string command, string advice)
    {
        var folder = Paths.NewFolder();
        Array.ForEach(
            [
                "a.dll",
                "a.runtimeconfig.json",
                "b.dll",
                "b.runtimeconfig.json",
                "lib.nupkg",
                "All.sln",
                "empty/note.txt",
            ],
            file => Paths.Write(folder, file, "")
        );

        var outcome = new Shell(folder).InstalledTool(command.Split(' '));

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(advice, outcome.Error.Replace('\\', '/'));
    }

    [Fact]
    public void Advice_names_a_place_that_exists_and_traces_are_not_published()
    {
        var project = Packages.Project(
            "Console.WriteLine(Down(int.Parse(args[0]))); static int Down(int n) => n == 0 ? 0 : Down(n - 1) + 1;",
            items: $"""{Packages.Reference()}<None Include="**/*.rtrace" CopyToPublishDirectory="Always" />"""
        );
        var shell = Packages.In(project);

        Assert.Contains(
            "set OnOverflow=\"Continue\" on <RecursionWeaver> in the FodyWeavers.xml of the project that holds Program.Down",
            shell.Dotnet("run", "9000000").Error
        );
        Assert.Contains(
            $"set OnOverflow=\"Continue\" on <RecursionWeaver> in a new file {Path.Combine(project, "FodyWeavers.xml")}",
            shell.InstalledTool("diagnose").Out
        );

        shell.Dotnet("publish", "-o", "out").Succeeded();
        Assert.NotEmpty(Directory.GetFiles(Path.Combine(project, "recursion-traces"), "*.rtrace"));
        Assert.Empty(Directory.GetFiles(Path.Combine(project, "out"), "*.rtrace", SearchOption.AllDirectories));

        File.Delete(Path.Combine(project, "Program.cs"));
        Assert.DoesNotContain("a new file", shell.InstalledTool("diagnose").Out);
    }

    [Fact]
    public async Task Hot_Reload_says_once_that_an_edited_method_has_no_guard()
    {
        const string Source = """
            while (true) { Console.WriteLine($"answer {Maths.Down(2)}"); Thread.Sleep(100); }
            static class Maths { public static int Down(int n) => n == 0 ? 100 : Down(n - 1); }
            """;
        var project = Packages.Project(Source, items: Packages.Reference());
        var shell = Packages.In(project);
        shell.Variables["DOTNET_USE_POLLING_FILE_WATCHER"] = "1";
        using var watch = shell.Start("dotnet", "watch", "--non-interactive");
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        var errors = watch.StandardError.ReadToEndAsync();
        try
        {
            for (var answer = 100; answer <= 300; answer += 100)
            {
                // The watcher starts some time after the program does, so the edit is repeated until it is seen.
                for (
                    var lines = 1;
                    await watch.StandardOutput.ReadLineAsync(patience.Token) is { } line && line != $"answer {answer}";
                    lines++
                )
                {
                    if (answer > 100 && lines % 20 == 0)
                    {
                        Paths.Write(project, "Program.cs", Source.Replace("? 100", $"? {answer}"));
                    }
                }
            }
        }
        finally
        {
            watch.Kill(entireProcessTree: true);
        }

        Assert.Single((await errors).Split('\n'), line => line.Contains("Hot Reload has changed Maths"));
    }

    [Fact]
    public void The_first_steps_go_as_the_manual_says()
    {
        const string Page = "docs/first-steps.md";
        var (source, shown) = (Manual.Blocks(Page, "cs").Single(), Manual.Blocks(Page, "text").ToList());
        var shell = Packages.In(Packages.Project(source, items: Packages.Reference()));

        Assert.Contains(shown[0], shell.Dotnet("run").Error);
        Assert.StartsWith(shown[1], shell.InstalledTool("tree", "--depth", "4").Out);

        Paths.Write(shell.Folder!, "Program.cs", source.Replace("steps == 0", "steps <= 0"));
        Assert.EndsWith("4\n", shell.Dotnet("run").Succeeded().Out);
    }
}
