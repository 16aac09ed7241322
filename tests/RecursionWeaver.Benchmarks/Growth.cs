using System.Runtime.InteropServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Mono.Cecil;
using static RecursionWeaver.Benchmarks.ChildProcess;

namespace RecursionWeaver.Benchmarks;

/// <summary>How the cost of weaving grows with its input, and what it does to the frames of a Debug build.</summary>
internal static class Growth
{
    private static readonly string Runtime = RuntimeEnvironment.GetRuntimeDirectory();

    public static void Run()
    {
        Compare("records", (i, n) =>
            $"public record R{i}(int A, string B, R{((7 * i) + 1) % n} C, System.Collections.Generic.List<R{(i + 1) % n}> D, object E);"
        );
        Compare("methods in one cycle", (i, n) =>
            $"public partial class C {{ static int M{i}(int n) => n == 0 ? 0 : M{(i + 1) % n}(n - 1) + 1; }}"
        );
        DebugFrame();

        // ASP.NET Core and the SDK's own tools stand for a large published program.
        var folder = Directory.CreateDirectory(Scratch.PathOf("many")).FullName;
        string[] sources = [Newest("../../Microsoft.AspNetCore.App"), Newest("../../../sdk")];
        foreach (var file in sources.SelectMany(source => Directory.GetFiles(source, "*.dll")))
        {
            File.Copy(file, Path.Combine(folder, Path.GetFileName(file)), overwrite: true);
        }

        var (cecil, woven) = (Self("cecil", folder), Weave(folder, "guard"));
        Console.WriteLine(
            $"{Directory.GetFiles(folder).Length} DLLs: {woven.Seconds:F1} s and {woven.PeakBytes >> 20} MB, "
                + $"{woven.Seconds / cecil.Seconds:F2} times Cecil's {cecil.Seconds:F1} s"
        );
    }

    public static void ReadAndWriteWithCecil(string folder)
    {
        using var references = new DefaultAssemblyResolver();
        references.AddSearchDirectory(folder);
        foreach (var file in Directory.GetFiles(folder))
        {
            using var module = ModuleDefinition.ReadModule(
                file,
                new ReaderParameters { AssemblyResolver = references }
            );
            module.Attributes = (module.Attributes & ~ModuleAttributes.ILLibrary) | ModuleAttributes.ILOnly;
            _ = module
                .GetTypes()
                .SelectMany(type => type.Methods)
                .Where(method => method.HasBody)
                .Sum(method => method.Body.Instructions.Count);
            module.Write(new MemoryStream());
        }
    }

    private static string Newest(string versions) =>
        Directory.GetDirectories(Path.Combine(Runtime, versions)).MaxBy(Directory.GetCreationTimeUtc)!;

    private static void Compare(string name, Func<int, int, string> declaration)
    {
        double Seconds(int count) =>
            Weave(
                Compile(string.Concat(Enumerable.Range(0, count).Select(index => declaration(index, count)))),
                "trace"
            ).Seconds;
        var (few, many) = (Seconds(1000), Seconds(8000));
        Console.WriteLine($"8,000 {name}: {many:F1} s, {many / few:F1} times 1,000");
    }

    private static void DebugFrame()
    {
        var original = Compile(
            """
            public static unsafe class C
            {
                static long Here() { byte local; return (long)&local; }
                static long Sum(int n) => n == 0 ? Here() : n + Sum(n - 1);
                public static long Frame() => Sum(1) - 1 - (Sum(2) - 3);
            }
            """
        );
        Weave(original, "trace");
        object? Frame(string folder) =>
            new System.Runtime.Loader.AssemblyLoadContext(folder)
                .LoadFromAssemblyPath(Path.Combine(folder, "Subject.dll"))
                .GetType("C")!
                .GetMethod("Frame")!
                .Invoke(null, null);
        Console.WriteLine($"a Debug frame: {Frame($"{original}-woven")} bytes traced, {Frame(original)} unwoven");
    }

    private static Cost Weave(string folder, string mode) =>
        Measure([
            Path.Combine(AppContext.BaseDirectory, "rweave.dll"),
            "weave",
            folder,
            "--out",
            $"{folder}-woven",
            "--mode",
            mode,
        ]);

    /// <summary>Gives the folder of a Debug build. It refers to the framework as the SDK's builds do.</summary>
    private static string Compile(string source)
    {
        var folder = Directory.CreateDirectory(Scratch.PathOf(Path.GetRandomFileName())).FullName;
        var framework = Directory.GetDirectories(
            Path.Combine(Newest("../../../packs/Microsoft.NETCore.App.Ref"), "ref")
        )[0];
        var result = CSharpCompilation
            .Create(
                "Subject",
                [CSharpSyntaxTree.ParseText(source)],
                Directory.GetFiles(framework, "*.dll").Select(file => MetadataReference.CreateFromFile(file)),
                new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
            )
            .Emit(Path.Combine(folder, "Subject.dll"));
        return result.Success ? folder : throw new InvalidOperationException($"{result.Diagnostics[0]}");
    }
}
