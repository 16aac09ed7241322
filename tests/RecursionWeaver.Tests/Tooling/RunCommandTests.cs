namespace RecursionWeaver.Tests.Tooling;

public sealed class RunCommandTests
{
    private static readonly string Program = Subject.Program("--mode off");

    [Fact]
    public void Arguments_streams_and_the_exit_code_pass_through()
    {
        var outcome = new Shell { Input = "typed\n" }.Dotnet(
            Paths.Tool,
            "run",
            Program,
            "--",
            "Workloads.Echo",
            "42",
            "two words",
            "--mode",
            "@x",
            ""
        );

        Assert.Equal((42, "2 typed two words|--mode|@x|\n"), (outcome.ExitCode, outcome.Out));
        Assert.Matches(@"(?s)to standard error.*exit code 42.*5  .*Programs.Workloads.Fib.*No findings", outcome.Error);
    }

    [Fact]
    public void A_crash_is_reported()
    {
        var outcome = new Shell().Dotnet(Paths.Tool, "run", Program, "--", "Workloads.Die", "2");

        Assert.NotEqual(0, outcome.ExitCode);
        Assert.Matches("(?s)is incomplete.*error failure-origin in Programs.Workloads.Descend", outcome.Error);
    }

    [Fact]
    public void Two_runs_at_once_in_one_folder_each_report_their_own_program()
    {
        var app = new Compiler("App") { IsProgram = true }.Source(
            """
            Console.WriteLine("ready");
            Down(int.Parse(Console.ReadLine()));
            int Down(int n) => n == 0 ? 0 : Down(n - 2) + 1;
            """
        );
        var shell = new Shell(Paths.NewFolder()) { Input = "4\n" };
        using var waiting = shell.Start("dotnet", Paths.Tool, "run", app);
        Assert.Equal("ready", waiting.StandardOutput.ReadLine());

        var other = (shell with { Input = "3\n" }).Dotnet(Paths.Tool, "run", app, "--max-depth", "200");

        Assert.Contains("error missed-base-case", other.Error);
        Assert.Contains("No findings", shell.Finish(waiting).Succeeded().Error);
    }

    [Fact]
    public void Only_what_changed_is_woven_again()
    {
        var folder = Paths.NewFolder();
        var library = new Compiler("Library") { Folder = folder }.Source(
            "public static class L { public static int F(int n) => n == 0 ? 0 : F(n - 1) + 1; }"
        );
        string Run(int number)
        {
            var app = new Compiler("App")
            {
                Folder = folder,
                IsProgram = true,
                References = [library],
            }.Source($"Console.Write(G({number})); int G(int n) => n > 9 ? G(n / 2) : L.F(n);");
            var outcome = new Shell().Dotnet(Paths.Tool, "run", app).Succeeded();
            return $"{outcome.Out}{string.Concat(outcome.Error.Split('\n').Where(line => line.Contains(": wove")).Select(line => line.Split(':')[1]))} {outcome.Error.Contains("L.F")}";
        }

        Assert.Equal(["3 App Library True", "3 True", "4 App True"], new[] { Run(3), Run(3), Run(4) });
    }

    [Fact]
    public void An_unchanged_library_is_woven_again_when_the_program_changes_what_it_needs()
    {
        var folder = Paths.NewFolder();
        var library = new Compiler("Library") { Folder = folder }.Source(
            "public interface IStep { int Go(); } public static class L { public static int Run(IStep step) => step.Go() + 1; }"
        );
        string Run(string body)
        {
            var app = new Compiler("App")
            {
                Folder = folder,
                IsProgram = true,
                References = [library],
            }.Source(
                $$"""
                try { L.Run(new Step()); } catch (RecursionWeaver.RecursionLimitException) { Console.Write("caught"); }
                class Step : IStep { [RecursionWeaver.NotWoven] public int Go() { {{body}} } }
                """
            );
            return new Shell().Dotnet(Paths.Tool, "run", app, "--mode", "guard").Succeeded().Out;
        }

        Assert.Equal("caught", Run("return L.Run(this);"));
        Assert.Equal("caught", Run("try { return L.Run(this); } catch (Exception) { throw; }"));
    }
}
