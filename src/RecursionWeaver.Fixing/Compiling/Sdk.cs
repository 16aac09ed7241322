using System.Runtime.InteropServices;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;

namespace RecursionWeaver.Fixing.Compiling;

/// <summary>
/// The compiler comes from the installed SDK. That one knows the user's language version, can load the SDK's source
/// generators, and is precompiled, which spares seconds at each start.
/// </summary>
internal static class Sdk
{
    public static string Root =>
        Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", ".."));

    /// <summary>The newest that runs on this version of .NET, if there is one.</summary>
    public static string? Folder { get; } =
        (Directory.Exists(Path.Combine(Root, "sdk")) ? Directory.GetDirectories(Path.Combine(Root, "sdk")) : [])
            .Select(path =>
                (
                    Path: path,
                    Version: Version.TryParse(Path.GetFileName(path).Split('-')[0], out var version) ? version : null
                )
            )
            .Where(one => one.Version?.Major == Environment.Version.Major && Directory.Exists(CompilerIn(one.Path)))
            .OrderBy(one => one.Version)
            .LastOrDefault()
            .Path;

    /// <summary>It must be called before any code that names a type of the compiler.</summary>
    public static void LoadCompiler() =>
        AssemblyLoadContext.Default.Resolving += (context, name) =>
            Path.Combine(CompilerIn(Folder!), $"{name.Name}.dll") is var path && File.Exists(path)
                ? context.LoadFromAssemblyPath(path)
                : null;

    private static string CompilerIn(string sdk) => Path.Combine(sdk, "Roslyn", "bincore");
}
