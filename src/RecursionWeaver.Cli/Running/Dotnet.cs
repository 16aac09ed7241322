using System.Runtime.InteropServices;

namespace RecursionWeaver.Cli.Running;

internal static class Dotnet
{
    /// <summary>The <c>dotnet</c> that runs this tool, or else the one on the path.</summary>
    public static string Host =>
        Path.GetFullPath(
            Path.Combine(
                RuntimeEnvironment.GetRuntimeDirectory(),
                "..",
                "..",
                "..",
                OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet"
            )
        )
            is var host
        && File.Exists(host)
            ? host
            : "dotnet";
}
