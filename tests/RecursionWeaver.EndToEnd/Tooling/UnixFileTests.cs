namespace RecursionWeaver.EndToEnd.Tooling;

/// <summary>Links, permissions, pipes and devices, as the input and the output of the tool.</summary>
public sealed class UnixFileTests
{
    private readonly string input = Path.GetDirectoryName(
        Subject.Compile("public static int F(int n) => n == 0 ? 0 : F(n - 1) + 1;")
    )!;

    [SkippableFact]
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    public void The_copy_keeps_links_empty_folders_and_modes_and_does_not_wait_on_a_pipe()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege there.");
        var (elsewhere, output) = (Paths.NewFolder(), Path.Combine(Paths.NewFolder(), "copy"));
        var shared = Paths.Write(Paths.NewFolder(), "shared.txt", "shared");
        File.CreateSymbolicLink(Path.Combine(input, "shared.txt"), Path.GetRelativePath(input, shared));
        Directory.CreateDirectory(Path.Combine(elsewhere, "a"));
        Directory.CreateSymbolicLink(Path.Combine(elsewhere, "a/current"), input);
        Directory.CreateDirectory(Path.Combine(input, "logs"));
        new Shell(input).Run("mkfifo", "pipe").Succeeded();
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        File.SetUnixFileMode(input, Private);

        for (var round = 0; round < 2; round++)
        {
            Shell.Rweave("weave", Path.Combine(elsewhere, "a/current"), "--out", output).Succeeded();

            Assert.Equal(shared, new FileInfo(Path.Combine(output, "shared.txt")).LinkTarget);
            Assert.True(Directory.Exists(Path.Combine(output, "logs")));
            Assert.Equal(Private, File.GetUnixFileMode(output));
        }
    }

    [SkippableFact]
    public void Folders_that_link_to_each_other_still_do_so_in_the_copy()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege there.");
        var output = Paths.NewFolder();
        Paths.Write(input, "a/a.txt", "");
        Paths.Write(input, "b/b.txt", "");
        Directory.CreateSymbolicLink(Path.Combine(input, "a/link"), "../b");
        Directory.CreateSymbolicLink(Path.Combine(input, "b/link"), "../a");

        Shell.Rweave("weave", input, "--out", output).Succeeded();

        Assert.Equal("../b", new DirectoryInfo(Path.Combine(output, "a/link")).LinkTarget);
        Assert.True(File.Exists(Path.Combine(output, "b/link/a.txt")));
    }

    [SkippableFact]
    public void An_export_never_overwrites_a_trace_and_follows_links_and_standard_output()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege there.");
        var (trace, folder) = (Traces.Of("Fib", 3), Paths.NewFolder());
        var (toTrace, toFile) = (Path.Combine(folder, "a"), Path.Combine(folder, "b"));
        File.CreateSymbolicLink(toTrace, trace);
        File.CreateSymbolicLink(toFile, Paths.Write(folder, "long.txt", new string('x', 100_000)));
        Paths.Write(folder, "log", "earlier\n");
        Outcome Export(string to) => Shell.Rweave("export", trace, "--format", "dot", "--out", to);

        var printed = Export("-").Succeeded().Out;
        Export(toFile).Succeeded();
        new Shell(folder)
            .Run("sh", "-c", "dotnet \"$0\" export \"$1\" --format dot --out /dev/stdout >> log", Paths.Tool, trace)
            .Succeeded();

        Assert.Equal(2, Export(toTrace).ExitCode);
        Assert.StartsWith("digraph", printed);
        Assert.Equal(printed, File.ReadAllText(Path.Combine(folder, "long.txt")));
        Assert.Equal($"earlier\n{printed}", File.ReadAllText(Path.Combine(folder, "log")));
    }

    [SkippableFact]
    public void An_export_writes_through_a_pipe_and_to_a_device_and_leaves_no_old_tail_in_shared_memory()
    {
        Skip.IfNot(Directory.Exists("/dev/shm"), "There is no /dev/shm.");
        var (trace, shell) = (Traces.Of("Fib", 3), new Shell(Paths.NewFolder()));
        var (pipe, shared) = (
            Path.Combine(shell.Folder!, "pipe"),
            Paths.Write("/dev/shm", Path.GetRandomFileName(), new string('x', 100_000))
        );
        string Export(string to) => Shell.Rweave("export", trace, "--format", "dot", "--out", to).Succeeded().Out;
        shell.Run("mkfifo", pipe).Succeeded();
        using var reader = shell.Start("cat", pipe);

        Array.ForEach([pipe, shared, "/dev/null"], to => Export(to));
        var written = File.ReadAllText(shared);
        File.Delete(shared);

        Assert.Equal(Export("-"), written);
        Assert.Equal(written, shell.Finish(reader).Out);
        shell.Run("test", "-p", pipe).Succeeded();
    }

    [SkippableTheory]
    [InlineData("view")]
    [InlineData("export", "--format", "json")]
    public void What_is_made_from_a_trace_is_as_private_as_the_trace(params string[] command)
    {
        Skip.If(OperatingSystem.IsWindows(), "This reads Unix permissions.");
        var file = Paths.NewFile("made");

        Shell.Rweave([.. command, Traces.Fib4, "--out", file]).Succeeded();

        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, new FileInfo(file).UnixFileMode);
    }
}
