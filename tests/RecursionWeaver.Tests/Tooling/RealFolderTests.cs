namespace RecursionWeaver.Tests.Tooling;

/// <summary>A program under <c>run</c> works in its real folder, and cannot tell that its code is elsewhere.</summary>
public sealed class RealFolderTests
{
    private const string Source = """
        using System.Diagnostics; using System.Reflection; using System.Runtime.Loader;
        var (home, self) = (AppContext.BaseDirectory, typeof(Program).Assembly.Location);
        var plugin = Path.Combine(home, "plugins", "Plug.dll");
        void Call(Assembly loaded) => Console.WriteLine($"{loaded.GetManifestResourceNames().Length} {loaded.GetType("Plug").GetMethod("Where").Invoke(null, [3])}");
        void Wait(Process child) => child.WaitForExit();
        switch (args[0])
        {
            case "paths":
                Console.WriteLine(string.Join('\n', home, AppDomain.CurrentDomain.BaseDirectory, self, typeof(Program).Module.FullyQualifiedName, Environment.GetCommandLineArgs()[0], Environment.CurrentDirectory, Down(2)));
                break;
            case "plugins":
                Call(new AssemblyLoadContext(null).LoadFromAssemblyPath(plugin));
                Call(Assembly.LoadFile(plugin));
                Call(Directory.GetFiles(Path.GetDirectoryName(plugin), "*.dll").Select(Assembly.LoadFrom).Single());
                Call(Assembly.Load(File.ReadAllBytes(plugin)));
                using (var stream = File.OpenRead(plugin)) Call(new AssemblyLoadContext(null).LoadFromStream(stream));
                break;
            case "unseen": Call((Assembly)typeof(Assembly).GetMethod("LoadFile", [typeof(string)]).Invoke(null, [plugin])); break;
            case "children":
                Wait(Process.Start("dotnet", [self, "child"]));
                Wait(Process.Start(Environment.ProcessPath, $"exec \"{self}\" child"));
                using (var child = new Process { StartInfo = new("dotnet", "App.dll child") { WorkingDirectory = home } }) { child.Start(); Wait(child); Console.WriteLine(child.StartInfo.Arguments); }
                break;
            case "shell": Wait(OperatingSystem.IsWindows() ? Process.Start("cmd", $"/c dotnet \"{self}\" child") : Process.Start("sh", ["-c", $"dotnet '{self}' child"])); break;
            case "child": Console.WriteLine($"{typeof(Program).Assembly.GetManifestResourceNames().Length} {home}"); break;
            case "loaded": Console.Write(AppDomain.CurrentDomain.GetAssemblies().All(one => Down(1) == 1 && File.Exists(one.Location))); break;
            case "detach": Process.Start("dotnet", [self, "late"]); break;
            case "late":
                while (!File.Exists(Path.Combine(home, "go"))) Thread.Sleep(20);
                File.WriteAllText(Path.Combine(home, "late.txt"), $"{Assembly.LoadFile(plugin).GetManifestResourceNames().Length}");
                break;
            case "astray": File.WriteAllText(typeof(Assembly).GetProperty("Location").GetValue(typeof(Program).Assembly) + ".txt", "mine"); break;
            default: Shuffle(new Random(int.Parse(args[0]))); break;
        }

        void Shuffle(Random random)
        {
            string Any() => Path.Combine(random.Next(2) == 0 ? home : Path.GetDirectoryName(self), new[] { "", "data", "data/old", "made" }[random.Next(4)], new[] { "a.txt", "b.txt", "c.json", "data", "old", "made" }[random.Next(6)]);
            for (var step = 0; step < 300; step++)
            {
                var (one, other) = (Any(), Any());
                try
                {
                    switch (random.Next(9))
                    {
                        case 0: File.WriteAllText(one, $"{step}"); break;
                        case 1: File.AppendAllText(one, $" {step}"); break;
                        case 2: File.Move(one, other, overwrite: true); break;
                        case 3: File.Copy(one, other, overwrite: true); break;
                        case 4: File.Delete(one); break;
                        case 5: Directory.CreateDirectory(one); break;
                        case 6: Directory.Move(one, other); break;
                        case 7 when step % 4 == 0: Directory.Delete(one, recursive: true); break;
                        default: Console.Write($"{new FileInfo(one).Length} {new FileInfo(one).Attributes} "); break;
                    }
                    Console.WriteLine(Directory.GetFileSystemEntries(home, "*", SearchOption.AllDirectories).Length);
                }
                catch (Exception e) when (e is IOException or UnauthorizedAccessException) { Console.WriteLine(e.GetType().Name); }
            }
        }

        static int Down(int n) => n == 0 ? 0 : Down(n - 1) + 1;
        """;

    private static readonly string Plugin = new Compiler("Plug").Source(
        "public static class Plug { public static string Where(int n) => n == 0 ? typeof(Plug).Assembly.Location : Where(n - 1); }"
    );

    private static readonly string Compiled = new Compiler("App") { IsProgram = true }.Source(Source);

    private readonly string home = NewHome();

    [Theory]
    [InlineData("archive", "archive-check")]
    [InlineData("clear", "clear-check")]
    [InlineData("length", null)]
    [InlineData("watch", null)]
    public void Its_files_behave_as_they_do_without_the_tool(string name, string? check)
    {
        var program = Bystanders();

        Assert.Equal("finished\n", new Shell().Dotnet(Paths.Tool, "run", program, "--", name).Succeeded().Out);

        Assert.True(check is null || new Shell().Dotnet(program, check).Out == "finished\n");
    }

    [Fact]
    public void Two_runs_add_to_one_new_file()
    {
        var (program, shell) = (Bystanders(), new Shell());
        using var first = shell.Start("dotnet", Paths.Tool, "run", program, "--", "append");
        var log = Path.Combine(Path.GetDirectoryName(program)!, "log.txt");
        Assert.True(SpinWait.SpinUntil(() => new FileInfo(log) is { Exists: true, Length: > 0 }, shell.Patience));

        shell.Dotnet(Paths.Tool, "run", program, "--", "append").Succeeded();
        shell.Finish(first).Succeeded();

        Assert.Equal("finished\n", shell.Dotnet(program, "append-check").Out);
    }

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    [InlineData("3")]
    public void Random_file_operations_leave_the_same_folder(string seed)
    {
        var other = NewHome();

        var expected = new Shell().Dotnet(Path.Combine(other, "App.dll"), seed).Succeeded().Out;

        Assert.Equal(expected, Run(seed).Out);
        Assert.Equal(Paths.Contents(other), Paths.Contents(home));
        Assert.NotEqual(Paths.Contents(NewHome()), Paths.Contents(home));
    }

    [Fact]
    public void Its_paths_are_those_of_the_real_folder_which_the_tool_does_not_touch()
    {
        var (shell, before, written) = (
            new Shell(Paths.NewFolder()),
            Paths.Contents(home),
            Directory.GetLastWriteTimeUtc(home)
        );

        var outcome = Run("paths", shell);

        Assert.Equal(shell.Dotnet(Path.Combine(home, "App.dll"), "paths").Out, outcome.Out);
        Assert.Contains("App: 3 calls", outcome.Error);
        Assert.Equal(before, Paths.Contents(home));
        Assert.Equal(written, Directory.GetLastWriteTimeUtc(home));
    }

    [Fact]
    public void Plug_ins_are_woven_however_they_are_loaded()
    {
        var path = Path.Combine(home, "plugins", "Plug.dll");

        Assert.Equal($"1 {path}\n1 {path}\n1 {path}\n1 \n1 \n", Run("plugins").Out);
    }

    [Fact]
    public void Child_processes_are_woven() =>
        Assert.Equal(
            string.Concat(Enumerable.Repeat($"1 {home}{Path.DirectorySeparatorChar}\n", 3)) + "App.dll child\n",
            Run("children").Out
        );

    [Theory]
    [InlineData("unseen", "Plug.dll ran unwoven")]
    [InlineData("shell", "The program started (sh|cmd)")]
    public void What_stays_unwoven_is_said(string name, string warning)
    {

        var outcome = Run(name);

        Assert.StartsWith("0 ", outcome.Out);
        Assert.Matches(warning, outcome.Error);
    }

    [Fact]
    public void Every_loaded_assembly_has_a_file_at_its_location() => Assert.Equal("True", Run("loaded").Out);

    [Fact]
    public void A_child_that_outlives_the_program_keeps_its_code()
    {
        var shell = new Shell { Variables = { ["TMPDIR"] = Paths.NewFolder() } };
        using var tool = shell.Start("dotnet", Paths.Tool, "run", Path.Combine(home, "App.dll"), "--", "detach");
        tool.WaitForExit();

        Paths.Write(home, "go", "");

        // The child has the tool's output open until it ends.
        Assert.Contains("still runs", shell.Finish(tool).Error);
        Assert.Equal("1", File.ReadAllText(Path.Combine(home, "late.txt")));
    }

    [Fact]
    public void A_file_that_lands_beside_the_woven_code_is_kept()
    {
        var scratch = Paths.NewFolder();

        var outcome = Run("astray", new Shell { Variables = { ["TMPDIR"] = scratch, ["TMP"] = scratch } });

        var kept = Assert.Single(Directory.GetFiles(Directory.GetDirectories(scratch, "rweave-*").Single()));
        Assert.Equal("mine", File.ReadAllText(kept));
        Assert.Contains($"That is kept: {kept}", outcome.Error);
    }

    private static string NewHome()
    {
        var folder = Paths.Copy(Path.GetDirectoryName(Compiled)!, Paths.NewFolder());
        Paths.Copy(Path.GetDirectoryName(Plugin)!, Path.Combine(folder, "plugins"));
        Array.ForEach(["a.txt", "c.json", "data/b.txt", "data/old/a.txt"], file => Paths.Write(folder, file, file));
        return folder;
    }

    private static string Bystanders()
    {
        var folder = Paths.Copy(Path.GetDirectoryName(Cases.Compiled("bystanders"))!, Paths.NewFolder());
        var program = Path.Combine(folder, "Cases.dll");
        new Shell().Dotnet(program, "prepare").Succeeded();
        return program;
    }

    private Outcome Run(string name, Shell? shell = null) =>
        (shell ?? new Shell()).Dotnet(Paths.Tool, "run", Path.Combine(home, "App.dll"), "--", name).Succeeded();
}
