using System.Runtime.InteropServices;

namespace RecursionWeaver.EndToEnd.Builds;

/// <summary>The guard, <c>Continue</c> and a trace, in self-contained programs for other runtimes than this one.</summary>
/// <remarks>
/// They run alone. A refusal waits ten seconds for its report, and an emulator on a busy machine needs longer.
/// </remarks>
[CollectionDefinition(nameof(OtherSystemTests), DisableParallelization = true)]
[Collection(nameof(OtherSystemTests))]
public sealed class OtherSystemTests
{
    private const string Source = """
        using RecursionWeaver;
        Console.WriteLine($"{System.Runtime.InteropServices.RuntimeInformation.RuntimeIdentifier} {Environment.Version.Major} {Maths.Fib(15)} {Maths.Sum(300_000)}");
        Overflow();
        var thread = new Thread(Overflow, 1 << 19);
        thread.Start();
        thread.Join();
        static void Overflow() { try { Maths.Endless(1); } catch (RecursionLimitException e) { Console.WriteLine(e.StackTrace.Split('\n')[1].Trim()); } }
        static class Maths
        {
            [Recursive(Mode = WeaveMode.Trace)] public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
            [Recursive(OnOverflow = OverflowMode.Continue)] public static long Sum(int n) => n == 0 ? 0 : n + Sum(n - 1);
            public static int Endless(int n) => n == 0 ? 0 : Endless(n | 1) + 1;
        }
        """;

    [SkippableTheory]
    [InlineData(8)]
    [InlineData(9)]
    public void An_earlier_version_of_dotnet(int major)
    {
        Skip.IfNot(RuntimeInformation.RuntimeIdentifier == "linux-x64", "It is published for Linux on x64.");
        var program = Publish("linux-x64", major);

        AssertRuns("linux-x64", major, new Shell(), program);
    }

    [SkippableFact]
    public void Linux_on_ARM64()
    {
        const string Libraries = "/usr/aarch64-linux-gnu";
        var qemu = SystemSoftware.Require("qemu-aarch64-static");
        SystemSoftware.Require(
            File.Exists($"{Libraries}/lib/libstdc++.so.6"),
            "libstdc++6-arm64-cross is not installed."
        );

        // Under QEMU, background collections corrupt the heap of any program that allocates much, woven or not.
        var shell = new Shell { Variables = { ["DOTNET_gcConcurrent"] = "0" } };

        AssertRuns("linux-arm64", 10, shell, qemu, "-L", Libraries, Publish("linux-arm64", 10));
    }

    [SkippableFact]
    public void Linux_with_musl()
    {
        const string Musl = "/usr/lib/x86_64-linux-musl/libc.so";
        var (patchelf, compiler) = (SystemSoftware.Require("patchelf"), SystemSoftware.Require("clang", "gcc"));
        SystemSoftware.Require(File.Exists(Musl), "musl is not installed.");
        var (program, shell) = (Publish("linux-musl-x64", 10), new Shell(Paths.NewFolder()));

        // Debian builds the C++ libraries for glibc. The shim gives them what musl lacks.
        shell.Run(patchelf, "--set-interpreter", Musl, program).Succeeded();
        Array.ForEach(["libstdc++.so.6", "libgcc_s.so.1"], name =>
            File.Copy($"/usr/lib/x86_64-linux-gnu/{name}", Path.Combine(shell.Folder!, name))
        );
        shell
            .Run(
                compiler,
                "-shared",
                "-nostdlib",
                "-fno-stack-protector",
                "-fPIC",
                Paths.Fixture("Cases/musl/shim.c"),
                "-o",
                "shim.so"
            )
            .Succeeded();
        File.Copy(Path.Combine(shell.Folder!, "shim.so"), Path.Combine(shell.Folder!, "ld-linux-x86-64.so.2"));
        (shell.Variables["LD_LIBRARY_PATH"], shell.Variables["LD_PRELOAD"]) = (shell.Folder, "./shim.so");

        AssertRuns("linux-musl-x64", 10, shell, program);
    }

    private static string Publish(string runtime, int major)
    {
        var app = Packages.Project(
            Source,
            $"<TargetFramework>net{major}.0</TargetFramework><InvariantGlobalization>true</InvariantGlobalization><NoWarn>RW1002</NoWarn>",
            Packages.Reference()
        );
        Packages.In(app).Dotnet("publish", "-r", runtime, "--self-contained", "-o", "out").Succeeded();
        return Path.Combine(app, "out", "App");
    }

    private static void AssertRuns(string runtime, int major, Shell shell, params string[] command)
    {
        var trace = shell.Variables["RECURSIONWEAVER_TRACE"] = Paths.NewFile("run.rtrace");

        var output = shell.Run(command[0], command[1..]).Succeeded().Out;

        const string Frame = "at Maths.Endless in Program.cs:12\n";
        Assert.Equal($"{runtime} {major} 610 45000150000\n{Frame}{Frame}", output);
        Assert.Equal("Fib(n: 15) → 610", Assert.Single(TraceFile.Open(trace).Roots).ToString());
    }
}
