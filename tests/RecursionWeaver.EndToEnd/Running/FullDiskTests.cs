using System.Runtime.Versioning;

namespace RecursionWeaver.EndToEnd.Running;

public sealed class FullDiskTests
{
    [SkippableTheory]
    [InlineData("size=32k", "No space left")]
    [InlineData("size=100k", "No space left")]
    [InlineData("size=300k", "No space left")]
    [InlineData("ro", "Read-only")]
    [SupportedOSPlatform("linux")]
    public void A_full_disk_or_a_read_only_folder_costs_one_warning(string mountOptions, string cause)
    {
        var (unshare, folder) = (SystemSoftware.Require("unshare"), Paths.NewFolder());
        string[] inOwnMounts =
        [
            .. Environment.IsPrivilegedProcess ? Array.Empty<string>() : ["--map-root-user"],
            "--mount",
            "sh",
            "-c",
        ];
        SystemSoftware.Require(
            new Shell().Run(unshare, [.. inOwnMounts, "mount -t tmpfs tmpfs \"$0\"", folder]).ExitCode == 0,
            "A private tmpfs cannot be mounted here."
        );

        var outcome = Shell
            .TracingTo(folder)
            .Run(
                unshare,
                [
                    .. inOwnMounts,
                    $"mount -t tmpfs -o {mountOptions} tmpfs \"$0\" && exec dotnet \"$1\" Workloads.Fib 30",
                    folder,
                    Subject.Program("--mode trace"),
                ]
            );

        Assert.Equal("832040\n", outcome.Succeeded().Out);
        Assert.Contains(cause, Assert.Single(outcome.Error.TrimEnd().Split('\n')));
    }
}
