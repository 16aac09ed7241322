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
        Assert.Matches("(?s)the process died.*error failure-origin in Programs.Workloads.Descend", outcome.Error);
    }

    [SkippableTheory]
    [InlineData("INT", 130)]
    [InlineData("TERM", 143)]
    public void A_signal_reaches_the_program_and_the_report_still_comes(string signal, int exitCode)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This needs GNU env.");
        var shell = new Shell();

        // A test run in the background inherits an ignored SIGINT, and a terminal would be taken to have sent it.
        using var process = shell.Start(
            SystemSoftware.Require("env"),
            "--default-signal",
            "dotnet",
            Paths.Tool,
            "run",
            Program,
            "--",
            "Workloads.Die",
            "4"
        );
        Assert.Equal("waiting", process.StandardOutput.ReadLine());
        shell.Run("sh", "-c", $"kill -{signal} {process.Id}").Succeeded();
        var outcome = shell.Finish(process);

        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains("4 calls never ended", outcome.Error);
    }

    [SkippableFact]
    public void Ctrl_C_typed_at_a_terminal_reaches_the_program_once()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This needs util-linux's script.");
        var app = new Compiler("App") { IsProgram = true }.Source(
            """
            var signals = 0;
            Console.CancelKeyPress += (_, press) => press.Cancel = Interlocked.Increment(ref signals) > 0;
            Console.WriteLine($"waiting {F(3)}");
            SpinWait.SpinUntil(() => signals > 0);
            Thread.Sleep(500);
            return 40 + signals;
            static int F(int n) => n == 0 ? 0 : F(n - 1) + 1;
            """
        );
        var shell = new Shell { Input = "\u0003" };

        using var terminal = shell.Start(
            SystemSoftware.Require("script"),
            "-qefc",
            $"exec env --default-signal dotnet '{Paths.Tool}' run '{app}'",
            "/dev/null"
        );
        while (terminal.StandardOutput.ReadLine()?.Contains("waiting 3") == false) { }
        var outcome = shell.Finish(terminal);

        Assert.Equal(41, outcome.ExitCode);
        Assert.Contains("App: 4 calls", outcome.Out);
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
