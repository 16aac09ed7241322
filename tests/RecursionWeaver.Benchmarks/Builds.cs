using System.Runtime.InteropServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace RecursionWeaver.Benchmarks;

/// <summary>Compiles subjects, and weaves them with the tool.</summary>
internal static class Builds
{
    private const string Base = "Microsoft.NETCore.App";
    private const string Name = "Subject.dll";

    private const string Usings =
        "global using System; global using System.Collections.Generic; global using System.Diagnostics; "
        + "global using System.Linq; global using System.Threading; global using System.Threading.Tasks;";

    public static string Tool { get; } = Path.Combine(AppContext.BaseDirectory, "rweave.dll");

    /// <summary>The newest of the versions in a folder of the .NET installation.</summary>
    public static string Newest(string versions) =>
        Directory
            .GetDirectories(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../..", versions))
            .MaxBy(Directory.GetCreationTimeUtc)!;

    /// <summary>Gives the path of a Debug build.</summary>
    public static string Library(string source) =>
        Compile(source, new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));

    /// <summary>Gives the path of a Release build, which has its references beside it.</summary>
    public static string Program(string source, string framework = Base, params string[] references)
    {
        var path = Compile(
            source,
            new(OutputKind.ConsoleApplication, optimizationLevel: OptimizationLevel.Release),
            framework,
            references
        );
        foreach (var reference in references)
        {
            File.Copy(reference, Path.Combine(Path.GetDirectoryName(path)!, Path.GetFileName(reference)));
        }

        File.WriteAllText(
            Path.ChangeExtension(path, ".runtimeconfig.json"),
            $$"""
            { "runtimeOptions": {
              "framework": { "name": "{{framework}}", "version": "{{Environment.Version.Major}}.0.0" } } }
            """
        );
        return path;
    }

    /// <returns>The path of the woven assembly, and what weaving took.</returns>
    public static (string Woven, Cost Cost) Weave(string input, string[] options, string? tool = null)
    {
        var woven = Scratch.PathOf(Path.GetRandomFileName());
        return (
            Path.Combine(woven, Name),
            ChildProcess.Measure([tool ?? Tool, "weave", input, "--out", woven, .. options])
        );
    }

    /// <summary>It refers to the framework as the SDK's builds do.</summary>
    private static string Compile(
        string source,
        CSharpCompilationOptions options,
        string framework = Base,
        params string[] references
    )
    {
        var path = Path.Combine(Directory.CreateDirectory(Scratch.PathOf(Path.GetRandomFileName())).FullName, Name);
        var folders = new[] { Base, framework }
            .Distinct()
            .Select(name => Directory.GetDirectories(Path.Combine(Newest($"packs/{name}.Ref"), "ref"))[0]);
        var result = CSharpCompilation
            .Create(
                "Subject",
                [CSharpSyntaxTree.ParseText(source), CSharpSyntaxTree.ParseText(Usings)],
                folders
                    .SelectMany(folder => Directory.GetFiles(folder, "*.dll"))
                    .Concat(references)
                    .Select(file => MetadataReference.CreateFromFile(file)),
                options
            )
            .Emit(path);
        return result.Success
            ? path
            : throw new InvalidOperationException(
                $"{result.Diagnostics.First(one => one.Severity == DiagnosticSeverity.Error)}"
            );
    }
}
