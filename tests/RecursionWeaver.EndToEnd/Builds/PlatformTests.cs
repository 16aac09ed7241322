namespace RecursionWeaver.EndToEnd.Builds;

public sealed class PlatformTests
{
    private const string Library = """
        using System; using System.Collections.Generic; using System.Threading.Tasks;
        public class Maths
        {
            public int Size;
            public Maths(int n) { Size = n == 0 ? 0 : new Maths(n - 1).Size + 1; }
            public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
            public static int Endless(int n) { try { return n < 0 ? 0 : Endless(n + 1) + 1; } catch (Exception) { throw; } }
            public static async Task<int> Later(int n) { await Task.Yield(); return n == 0 ? 0 : await Later(n - 1) + 1; }
            public static IEnumerable<int> Walk(int n, List<int> seen, DayOfWeek day) { yield return n; if (n > 0) foreach (var x in Walk(n - 1, seen, day)) yield return x; }
        }
        """;

    private const string Program = """
        using System; using System.Collections.Generic; using System.Linq; using System.Threading;
        Console.WriteLine($"{Maths.Fib(24)} {Maths.Later(2).Result} {Maths.Walk(2, new List<int> { 7 }, DayOfWeek.Friday).Sum()} {new Maths(2).Size}");
        var thread = new Thread(() => { try { Maths.Endless(0); } catch (Exception e) { Console.WriteLine(e.Message); } }, 1 << 19);
        thread.Start();
        thread.Join();
        """;

    [Fact]
    public void A_public_signed_netstandard_library_is_woven_and_a_program_that_knows_nothing_of_it_runs()
    {
        var library = Packages.Project(
            Library,
            "<OutputType>Library</OutputType><TargetFramework>netstandard2.0</TargetFramework><SignAssembly>true</SignAssembly><PublicSign>true</PublicSign><AssemblyOriginatorKeyFile>public.snk</AssemblyOriginatorKeyFile>",
            Packages.Reference(),
            "Library"
        );
        File.WriteAllBytes(Path.Combine(library, "public.snk"), typeof(Recursion).Assembly.GetName().GetPublicKey()!);
        Snapshots(library);
        var app = Packages.Project(
            Program,
            items: "<ProjectReference Include='../Library/Library.csproj' />",
            parent: Path.GetDirectoryName(library)
        );

        AssertRuns(Packages.In(app), "dotnet", "run");
    }

    [SkippableFact]
    public void A_net472_program_runs_on_Mono_woven_by_the_build_and_by_the_tool()
    {
        var mono = SystemSoftware.Require("mono");
        var app = App("<TargetFramework>net472</TargetFramework><ImplicitUsings>disable</ImplicitUsings>");
        var shell = Packages.In(app);

        shell.Dotnet("build", "-o", "woven").Succeeded();
        AssertRuns(shell, mono, "woven/App.exe");

        shell.Dotnet("build", "-o", "plain", "-p:RecursionWeaverMode=Off").Succeeded();
        File.Delete(Path.Combine(app, "plain/RecursionWeaver.dll"));
        AssertRuns(
            shell,
            mono,
            Subject.Weave(Path.Combine(app, "plain/App.exe"), "--mode", "trace", "--capture", "snapshot")
        );
    }

    [Fact]
    public void A_trimmed_single_file_program_runs_with_no_warning_and_the_tool_says_what_it_is()
    {
        var app = App(
            "<PublishTrimmed>true</PublishTrimmed><PublishSingleFile>true</PublishSingleFile><TrimmerSingleWarn>false</TrimmerSingleWarn>"
        );
        var executable = Publish(app);

        AssertRuns(Packages.In(app), executable);
        Assert.Contains("is a single-file bundle", Shell.Rweave("weave", executable, "--out", Paths.NewFolder()).Error);
    }

    [SkippableFact]
    public void A_Native_AOT_program_runs_with_no_warning()
    {
        SystemSoftware.Require("clang", "gcc");
        var app = App(
            "<PublishAot>true</PublishAot><TrimmerSingleWarn>false</TrimmerSingleWarn><StripSymbols>false</StripSymbols>"
        );

        AssertRuns(Packages.In(app), Publish(app));
    }

    [Fact]
    public void A_self_contained_ReadyToRun_folder_is_woven_except_for_its_framework()
    {
        var app = Packages.Project(
            Program + Library.Remove(0, Library.IndexOf('\n')),
            "<SelfContained>true</SelfContained><PublishReadyToRun>true</PublishReadyToRun>"
        );
        var woven = Paths.NewFolder();

        var outcome = Shell
            .Rweave("weave", Publish(app), "--out", woven, "--mode", "trace", "--capture", "snapshot")
            .Succeeded();

        Assert.Single(outcome.Out.Split('\n'), line => line.Contains("wove"));
        AssertRuns(new Shell(), Path.Combine(woven, "App"));
    }

    private static string App(string properties)
    {
        var app = Packages.Project(Program, properties, Packages.Reference());
        Paths.Write(app, "Maths.cs", Library);
        Snapshots(app);
        return app;
    }

    private static void Snapshots(string project) =>
        Paths.Write(
            project,
            "FodyWeavers.xml",
            "<Weavers><RecursionWeaver Mode='Trace' Capture='Snapshot' /></Weavers>"
        );

    private static string Publish(string app)
    {
        Assert.DoesNotContain(
            "warning",
            Packages.In(app).Dotnet("publish", "--use-current-runtime", "-o", "out").Succeeded().All
        );
        return Path.Combine(app, "out", OperatingSystem.IsWindows() ? "App.exe" : "App");
    }

    private static void AssertRuns(Shell shell, string program, params string[] arguments)
    {
        var file = shell.Variables["RECURSIONWEAVER_TRACE"] = Paths.NewFile("run.rtrace");
        var output = shell.Run(program, arguments).Succeeded().Out;
        var trace = TraceFile.Open(file);

        Assert.StartsWith("46368 2 3 2\nMaths.Endless was about to overflow the stack", output);
        Assert.Matches(@"Cycle, (about )?[\d,]{3,} times:\n    at Maths.Endless", output);
        Assert.True(trace.Statistics.IsComplete);
        Assert.Equal(150_049, trace.Statistics.CallsByName["Maths.Fib"]);
        Assert.Equal(
            [
                "Fib(n: 24) → 46368",
                "Later(n: 2) → 2",
                "Walk(n: 2, seen: [7], day: DayOfWeek.Friday) → 3 items",
                "Maths(n: 2) → done",
            ],
            trace.Roots.Take(4).Select(root => root.ToString())
        );
        Assert.True(
            OperatingSystem.IsWindows()
                || File.GetUnixFileMode(file) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)
        );
    }
}
