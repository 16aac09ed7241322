namespace RecursionWeaver.Tests.Tooling;

/// <summary>The tool is pointed at folders that matter, and loses nothing in them.</summary>
public sealed class LossTests
{
    private const string Source = """
        var home = AppContext.BaseDirectory;
        switch (args[0])
        {
            case "write":
                File.AppendAllText(Path.Combine(home, "data.txt"), "more");
                File.WriteAllText(Path.Combine(home, "new.txt"), "new");
                File.WriteAllText(Path.Combine(home, "logs", "today.txt"), "log");
                File.WriteAllText(Path.Combine(home, "next.tmp"), "replaced");
                File.Move(Path.Combine(home, "next.tmp"), Path.Combine(home, "settings.txt"), overwrite: true);
                File.Move(Path.Combine(home, "old.log"), Path.Combine(home, "old.log.1"));
                Environment.CurrentDirectory = home;
                Down(2);
                break;
            case "rotate":
                File.Move(Path.Combine(home, "log.1"), Path.Combine(home, "log.2"));
                File.Move(Path.Combine(home, "log"), Path.Combine(home, "log.1"));
                File.WriteAllText(Path.Combine(home, "log"), "today");
                break;
            case "parent":
                foreach (var child in new[] { "runaway", "fine" })
                    System.Diagnostics.Process.Start("dotnet", [typeof(Program).Assembly.Location, child]).WaitForExit();
                break;
            case "runaway": new Thread(() => { try { Down(1); } catch (Exception) { } }, 256 << 10).Start(); break;
            default: Down(2); break;
        }

        static int Down(int n) => n == 0 ? 0 : Down(n - 2) + 1;
        """;

    private readonly string app = new Compiler("App") { IsProgram = true }.Source(Source);

    private string Home => Path.GetDirectoryName(app)!;

    [Fact]
    public void A_program_under_run_reads_and_writes_its_real_folder()
    {
        Array.ForEach(["data.txt", "settings.txt", "old.log"], file => Paths.Write(Home, file, "old"));
        Directory.CreateDirectory(Path.Combine(Home, "logs"));
        var code = File.ReadAllBytes(app);

        var outcome = new Shell().Dotnet(Paths.Tool, "run", app, "--", "write").Succeeded();

        Assert.Equal(
            "oldmore new log replaced old",
            string.Join(
                ' ',
                "data.txt new.txt logs/today.txt settings.txt old.log.1"
                    .Split(' ')
                    .Select(file => File.ReadAllText(Path.Combine(Home, file)))
            )
        );
        Assert.False(File.Exists(Path.Combine(Home, "old.log")));
        Assert.Equal(code, File.ReadAllBytes(app));
        Assert.Single(Directory.GetFiles(Path.Combine(Home, "recursion-traces"), "*.rtrace"));
        Assert.Contains("App: 2 calls", outcome.Error);
    }

    [Fact]
    public void Logs_that_a_program_rotates_all_survive()
    {
        Paths.Write(Home, "log", "yesterday");
        Paths.Write(Home, "log.1", "before");

        new Shell().Dotnet(Paths.Tool, "run", app, "--", "rotate").Succeeded();

        Assert.Equal(
            ["today", "yesterday", "before"],
            Directory.GetFiles(Home, "log*").Order(StringComparer.Ordinal).Select(File.ReadAllText)
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("named.rtrace")]
    public void The_trace_of_each_child_process_is_kept_and_counts(string destination) =>
        Assert.Contains(
            "error missed-base-case",
            Shell.TracingTo(destination).Dotnet(Paths.Tool, "run", app, "--", "parent").Error
        );

    [Theory]
    [InlineData("changed.txt")]
    [InlineData("added.txt")]
    public void A_second_weave_refuses_to_overwrite_the_users_file(string file)
    {
        var output = Paths.NewFolder();
        Paths.Write(Home, "changed.txt", "input");
        Shell.Rweave("weave", app, "--out", output).Succeeded();
        Paths.Write(Home, "added.txt", "input");
        Paths.Write(output, file, "mine");

        var outcome = Shell.Rweave("weave", app, "--out", output);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(file, outcome.Error);
        Assert.Equal("mine", File.ReadAllText(Path.Combine(output, file)));
    }

    [Fact]
    public void The_trace_of_a_failure_outlives_good_ones_and_diagnose_points_to_it()
    {
        var (woven, shell) = (Subject.Weave(app, "--mode", "trace"), new Shell(Paths.NewFolder()));
        var folder = Path.Combine(shell.Folder!, "recursion-traces");
        shell.Dotnet(woven, "runaway").Succeeded();
        var failed = Assert.Single(Directory.GetFiles(folder, "*.rtrace"));
        for (var run = 0; run < 22; run++)
        {
            shell.Dotnet(woven, "fine").Succeeded();
        }

        var last = Shell.Rweave("diagnose", folder).Succeeded();

        Assert.Contains("Left 19 older traces", last.Error);
        Assert.Contains(Path.GetFileName(failed), last.Error);
        Assert.Equal(1, Shell.Rweave(["diagnose", .. Directory.GetFiles(folder, "*.rtrace")]).ExitCode);
        Assert.Equal("*\n", File.ReadAllText(Path.Combine(folder, ".gitignore")));
    }

    [Fact]
    public void A_damaged_file_in_the_cache_is_woven_again()
    {
        var cache = Paths.NewFolder();
        var shell = new Shell { Variables = { ["RECURSIONWEAVER_CACHE"] = cache } };
        shell.Dotnet(Paths.Tool, "run", app, "--", "fine").Succeeded();
        Array.ForEach(Directory.GetFiles(cache, "*.dll", SearchOption.AllDirectories), file =>
            File.WriteAllText(file, "damaged")
        );

        Assert.Contains("App: wove", shell.Dotnet(Paths.Tool, "run", app, "--", "fine").Succeeded().Error);
    }

    [Fact]
    public void A_runaway_is_cut_to_a_depth_that_speedscope_opens()
    {
        var outcome = Shell
            .Rweave("export", Traces.Of("Deep", 6000), "--format", "speedscope", "--out", "-")
            .Succeeded();

        Assert.Equal(2 * 4001, outcome.Json.GetProperty("profiles")[0].GetProperty("events").GetArrayLength());
        Assert.Contains("left out", outcome.Error);
    }

    [Fact]
    public void Processes_that_follow_each_other_each_keep_their_named_trace()
    {
        var (woven, folder) = (Subject.Weave(app, "--mode", "trace"), Paths.NewFolder());
        var trace = Path.Combine(folder, "named.rtrace");

        Array.ForEach(["runaway", "fine"], what => Shell.TracingTo(trace).Dotnet(woven, what).Succeeded());

        Assert.Equal(0, Shell.Rweave("diagnose", trace).ExitCode);
        Assert.Equal(2, Directory.GetFiles(folder).Length);
        var began = TraceFile.Open(trace).StartedUtc;
        var earlier = Directory.GetFiles(folder).Single(file => file != trace);
        File.SetLastWriteTimeUtc(earlier, began.AddSeconds(-4));
        Assert.Contains("missed-base-case", Shell.Rweave("diagnose", folder).Out);
        File.SetLastWriteTimeUtc(earlier, began.AddSeconds(-6));
        Assert.Equal("No findings.", Shell.Rweave("diagnose", folder).Out.Split('\n')[0]);
    }
}
