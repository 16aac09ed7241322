using System.Reflection;
using System.Runtime.Loader;
using BenchmarkDotNet.Attributes;
using Microsoft.CodeAnalysis.CSharp;
using Newtonsoft.Json;
using RecursionWeaver.Cli;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Benchmarks;

/// <summary>The same work on guarded and on original libraries, each loaded afresh beside the other.</summary>
public class RealWorkBenchmarks
{
    private static readonly string[] Libraries =
    [
        "Newtonsoft.Json.dll",
        "Microsoft.CodeAnalysis.dll",
        "Microsoft.CodeAnalysis.CSharp.dll",
    ];
    private static readonly Lazy<(Type Original, Type Guarded)> Copies = new(Prepare);

    private Func<int> work = null!;

    [GlobalSetup(Target = nameof(JsonUnwoven))]
    public void LoadJson() => Load(Copies.Value.Original, nameof(Work.JsonRoundTrip));

    [GlobalSetup(Target = nameof(JsonGuard))]
    public void LoadGuardedJson() => Load(Copies.Value.Guarded, nameof(Work.JsonRoundTrip));

    [GlobalSetup(Target = nameof(RoslynUnwoven))]
    public void LoadRoslyn() => Load(Copies.Value.Original, nameof(Work.Parse));

    [GlobalSetup(Target = nameof(RoslynGuard))]
    public void LoadGuardedRoslyn() => Load(Copies.Value.Guarded, nameof(Work.Parse));

    [Benchmark(Baseline = true), BenchmarkCategory("json")]
    public int JsonUnwoven() => work();

    [Benchmark, BenchmarkCategory("json")]
    public int JsonGuard() => work();

    [Benchmark(Baseline = true), BenchmarkCategory("roslyn")]
    public int RoslynUnwoven() => work();

    [Benchmark, BenchmarkCategory("roslyn")]
    public int RoslynGuard() => work();

    /// <summary>
    /// The median times of single runs, taken in turns. A shared machine drifts by more than the
    /// difference between two benchmarks that run minutes apart, and taking turns cancels that.
    /// </summary>
    public static void PrintPaired()
    {
        foreach (var method in (string[])[nameof(Work.JsonRoundTrip), nameof(Work.Parse)])
        {
            var (original, guarded) = (new RealWorkBenchmarks(), new RealWorkBenchmarks());
            original.Load(Copies.Value.Original, method);
            guarded.Load(Copies.Value.Guarded, method);
            var turns = Enumerable.Range(0, 2000).Select(_ => (original.Time(), guarded.Time())).ToList();
            var before = turns.Select(turn => turn.Item1).Order().ElementAt(turns.Count / 2);
            var after = turns.Select(turn => turn.Item2).Order().ElementAt(turns.Count / 2);
            Console.WriteLine($"{method}: {before * 1000:F3} ms unwoven, ratio {after / before:F3}");
        }
    }

    private double Time()
    {
        var clock = System.Diagnostics.Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    private static (Type, Type) Prepare()
    {
        var (original, guarded) = (
            Directory.CreateDirectory(Scratch.PathOf("original")).FullName,
            Scratch.PathOf("guarded")
        );
        Array.ForEach(Libraries, file =>
            File.Copy(Path.Combine(AppContext.BaseDirectory, file), Path.Combine(original, file))
        );
        return Tool.Run(["weave", original, "--out", guarded], new Terminal(Stream.Null, Console.Error)) == Tool.Success
            ? (WorkOn(original), WorkOn(guarded))
            : throw new InvalidOperationException("The libraries could not be woven.");
    }

    private static Type WorkOn(string folder)
    {
        var context = new AssemblyLoadContext(folder);
        Array.ForEach(Libraries, file => context.LoadFromAssemblyPath(Path.Combine(folder, file)));
        return context.LoadFromAssemblyPath(Assembly.GetExecutingAssembly().Location).GetType(typeof(Work).FullName!)!;
    }

    /// <summary>Libraries this large take many seconds to reach their final code.</summary>
    private void Load(Type copy, string method)
    {
        work = copy.GetMethod(method)!.CreateDelegate<Func<int>>();
        for (var warming = System.Diagnostics.Stopwatch.StartNew(); warming.Elapsed.TotalSeconds < 12;)
        {
            work();
        }
    }

    private static class Work
    {
        private static readonly Order Data = Enumerable
            .Range(0, 6)
            .Aggregate(new Order(0, "leaf", 1.5, []), (part, level) =>
                new Order(level, $"order {level}", level * 2.25, [part, part, part])
            );

        private static readonly string Source = string.Concat(
            Enumerable
                .Range(0, 100)
                .Select(index =>
                    $$"""
                        public sealed class Shop{{index}}<T> : IShop where T : class
                        {
                            private readonly Dictionary<string, List<T>> stock = new() { ["a"] = [] };

                            public async Task<int> CountAsync(string name, int limit = {{index}})
                            {
                                foreach (var (key, items) in stock.Where(pair => pair.Key != name && pair.Value.Count > 2 * (limit + 1)))
                                {
                                    try { if (items is [var first, ..] && await Check(first, $"{key}!")) { return items.Count; } }
                                    catch (IOException error) when (error.HResult < 0) { Log(error.Message ?? "none"); }
                                }

                                return limit switch { < 0 => -1, 0 => stock.Count, _ => Math.Max(limit, stock[name].Count) };
                            }
                        }

                        """
                )
        );

        public static int JsonRoundTrip() =>
            JsonConvert.DeserializeObject<Order>(JsonConvert.SerializeObject(Data))!.Id;

        public static int Parse() => CSharpSyntaxTree.ParseText(Source).Length;

        public sealed record Order(int Id, string Name, double Price, List<Order> Parts);
    }
}
