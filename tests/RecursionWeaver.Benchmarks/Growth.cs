using System.Runtime.Loader;
using Mono.Cecil;
using static RecursionWeaver.Benchmarks.ChildProcess;

namespace RecursionWeaver.Benchmarks;

/// <summary>How the cost of weaving grows with its input, and what it does to the frames of a Debug build.</summary>
internal static class Growth
{
    private const int TurnsOfFolder = 5;

    public static void Run()
    {
        Compare("records", (i, n) =>
            $"public record R{i}(int A, string B, R{((7 * i) + 1) % n} C, List<R{(i + 1) % n}> D, object E);"
        );
        Compare("methods in one cycle", (i, n) =>
            $"public partial class C {{ static int M{i}(int n) => n == 0 ? 0 : M{(i + 1) % n}(n - 1) + 1; }}"
        );
        Compare("overrides of one method", (i, _) =>
            (i == 0 ? "public abstract class Node { public Node Next; public abstract int Visit(); }" : "")
            + $"public class N{i} : Node {{ public override int Visit() => Next.Visit() + {i}; }}"
        );
        Compare("call sites in one method", (i, n) =>
            (i == 0 ? "public class C { static void M(int n) {" : "")
            + $"if (n == {i}) M(n - {i});"
            + (i == n - 1 ? "} }" : "")
        );
        DebugFrame();
        ManyAssemblies();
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

    /// <summary>ASP.NET Core and the SDK's own tools stand for a large published program.</summary>
    private static void ManyAssemblies()
    {
        var folder = Directory.CreateDirectory(Scratch.PathOf("many")).FullName;
        string[] sources = [Builds.Newest("shared/Microsoft.AspNetCore.App"), Builds.Newest("sdk")];
        foreach (var file in sources.SelectMany(source => Directory.GetFiles(source, "*.dll")))
        {
            File.Copy(file, Path.Combine(folder, Path.GetFileName(file)), overwrite: true);
        }

        var turns = Turns.Take(TurnsOfFolder, [false, true], weaves =>
            weaves ? Builds.Weave(folder, ["--mode", "guard"]).Cost : Self("cecil", folder)
        );
        Turns.Print($"{Directory.GetFiles(folder).Length} DLLs, seconds", turns.Select(turn => turn[1].Seconds));
        Turns.Print("  peak memory, MB", turns.Select(turn => turn[1].Megabytes));
        Turns.Print("  time over Cecil's", turns.Select(turn => turn[1].Seconds / turn[0].Seconds));
    }

    private static void Compare(string name, Func<int, int, string> declaration)
    {
        double Seconds(int count) =>
            Builds
                .Weave(
                    Builds.Library(
                        string.Concat(Enumerable.Range(0, count).Select(index => declaration(index, count)))
                    ),
                    ["--mode", "trace"]
                )
                .Cost.Seconds;
        var (few, many) = (Seconds(1000), Seconds(8000));
        Console.WriteLine($"8,000 {name}: {many:F1} s, {many / few:F1} times 1,000");
    }

    private static void DebugFrame()
    {
        var original = Builds.Library(
            """
            public static unsafe class C
            {
                static long Here() { byte local; return (long)&local; }
                static long Sum(int n) => n == 0 ? Here() : n + Sum(n - 1);
                public static long Frame() => Sum(1) - 1 - (Sum(2) - 3);
            }
            """
        );
        static object? Frame(string path) =>
            new AssemblyLoadContext(path)
                .LoadFromAssemblyPath(path)
                .GetType("C")!
                .GetMethod("Frame")!
                .Invoke(null, null);
        var traced = Builds.Weave(original, ["--mode", "trace"]).Woven;
        Console.WriteLine($"a Debug frame: {Frame(traced)} bytes traced, {Frame(original)} unwoven");
    }
}
