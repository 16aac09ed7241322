using BenchmarkDotNet.Attributes;
using Microsoft.CodeAnalysis.CSharp;
using Mono.Cecil;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Assemblies;
using RecursionWeaver.Weaving.Configuration;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Benchmarks;

/// <summary>Weaving the C# compiler, against the least that any weaver does.</summary>
[WarmupCount(4)]
[IterationCount(8)]
public class WeavingBenchmarks
{
    private static readonly string Compiler = typeof(CSharpCompilation).Assembly.Location;

    [Benchmark(Baseline = true)]
    public void CecilReadAndWrite()
    {
        using var references = References();
        using var module = ModuleDefinition.ReadModule(
            Compiler,
            new ReaderParameters { AssemblyResolver = references, InMemory = true }
        );
        _ = module
            .GetTypes()
            .SelectMany(type => type.Methods)
            .Where(method => method.HasBody)
            .Sum(method => method.Body.Instructions.Count);
        Write(module);
    }

    [Benchmark]
    public void WeaveGuard() => Weave(Mode.Guard);

    [Benchmark]
    public void WeaveTrace() => Weave(Mode.Trace);

    private static void Weave(Mode mode)
    {
        var log = new WeaveLog();
        using var references = References();
        using var module = AssemblyFile.Read(Compiler, references, log);
        WeavingEngine
            .Plan([new(module)], new WeaverConfiguration { ForcedMode = mode }, references, log)
            .ForEach(ModuleRewriter.Rewrite);
        Write(module);
    }

    private static void Write(ModuleDefinition module)
    {
        var path = Path.GetTempFileName();
        AssemblyFile.Write(module, Compiler, path);
        File.Delete(path);
    }

    private static DefaultAssemblyResolver References()
    {
        var resolver = new DefaultAssemblyResolver();
        resolver.AddSearchDirectory(AppContext.BaseDirectory);
        return resolver;
    }
}
