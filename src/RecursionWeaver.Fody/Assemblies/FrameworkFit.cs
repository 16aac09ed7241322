using System.Runtime.InteropServices;
using Mono.Cecil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Assemblies;

/// <summary>Whether a copy of an installed framework assembly will work where a program is going to run.</summary>
internal static class FrameworkFit
{
    public const string Code = "RW0008";

    /// <summary>These have other code for Windows, but their builds for the other systems name no platform.</summary>
    private static readonly string[] Unmarked =
    [
        "Microsoft.CSharp",
        "Microsoft.VisualBasic.Core",
        "System.Drawing.Primitives",
        "System.IO.Compression.ZipFile",
        "System.Private.Xml",
        "System.Text.Encoding.CodePages",
        "System.Text.Encodings.Web",
        "System.Transactions.Local",
    ];

    private static string ThisSystem =>
        RuntimeInformation.IsOSPlatform(OSPlatform.Windows) ? "win"
        : RuntimeInformation.IsOSPlatform(OSPlatform.OSX) ? "osx"
        : "linux";

    /// <param name="path">The installed assembly.</param>
    /// <param name="major">The major version of .NET that the program is for.</param>
    /// <param name="runtime">The program's runtime identifier, which is empty for a portable one.</param>
    /// <returns>An error or a warning, unless it fits.</returns>
    public static LogEntry? Check(string path, int major, string runtime)
    {
        using var module = ModuleDefinition.ReadModule(path);
        var (name, installed) = (module.AssemblyName(), Path.GetFileName(Path.GetDirectoryName(path)));
        if (!installed.StartsWith($"{major}.", StringComparison.Ordinal))
        {
            return Error(
                $"{name} cannot be woven for .NET {major}, since the installed one is that of .NET {installed}. "
                    + $"Install the runtime of .NET {major}, or publish self-contained."
            );
        }

        var isForOneSystem = module.Assembly.HasAttribute("SupportedOSPlatformAttribute") || Unmarked.Contains(name);
        return !isForOneSystem || runtime.StartsWith(ThisSystem, StringComparison.Ordinal) ? null
            : runtime.Length > 0
                ? Error(
                    $"{name} cannot be woven for {runtime}, since its code differs between systems and the installed "
                        + $"one is for {ThisSystem}. Publish self-contained, or build on the system that it is for."
                )
            : new(
                false,
                $"The code of {name} differs between systems, and the woven copy is for {ThisSystem}. So this program "
                    + "is no longer portable. Give it a runtime identifier, and publish it self-contained for any other.",
                null,
                Code
            );
    }

    private static LogEntry Error(string text) => new(true, text, null, null);
}
