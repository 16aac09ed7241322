using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Tests.Weaving;

/// <summary>What the weaver does to be quick on large inputs must not show in what it weaves.</summary>
public sealed class LargeInputTests
{
    private const string OnThreads = """
        public static int Handing(int n) => n == 0 ? 0 : Task.Run(() => Handing(n - 1)).Result;
        public static int Locking(int n) { lock (typeof(S)) return n == 0 ? 0 : Locking(n - 1) + Locking(n - 1); }
        public static int Retrying(int n) { try { return Retrying(n + 1); } catch { return Retrying(n); } }
        """;

    [Theory]
    [InlineData("--mode guard", "HandOff")]
    [InlineData("--mode trace", "CallSite")]
    [InlineData("--on-overflow continue", "BeforeLock")]
    public void Bodies_that_are_forgotten_and_read_again_are_woven_as_those_that_are_kept(string options, string hook)
    {
        var source =
            $"using RecursionWeaver; public static class S {{ {new ProgramGenerator(3).Generate()} {OnThreads} }}";
        List<string> Woven(Compiler compiler) => Code(Subject.Weave(compiler.Source(source), options.Split(' ')));

        var forgotten = Woven(new Compiler(Optimize: true) { Symbols = null });

        Assert.Equal(Woven(new Compiler(Optimize: true)), forgotten);
        Assert.Contains(forgotten, line => line.Contains($"::{hook}("));
    }

    [Fact]
    public void A_cycle_is_reported_once_even_where_its_methods_are_studied_apart()
    {
        var between = Enumerable.Range(0, 1100).Select(n => $"static int M{n}(int n) => n < 1 ? 0 : M{n}(n - 1);");
        var library = Subject.Compile(
            $"static int Ping(int n) => Pong(n) + 1; {string.Concat(between)} static int Pong(int n) => Ping(n) + 1;"
        );

        var warning = Assert.Single(Shell.Rweave("scan", library).Out.Split('\n'), line => line.Contains("RW1001"));

        Assert.Contains("RW1001 in S.Ping", warning);
    }

    [Fact]
    public void The_hubs_spare_the_very_checks_that_a_plain_search_does()
    {
        const int Methods = 300;
        var random = new Random(1);
        for (var round = 0; round < 30; round++)
        {
            var graph = new CallGraph(Methods);
            for (var edges = random.Next(Methods, 4 * Methods); edges > 0; edges--)
            {
                graph.Add(random.Next(Methods), random.Next(Methods), Certainty.Certain);
            }

            var groups = new RecursiveGroups(graph);
            var isHolder = Enumerable.Range(0, Methods).Select(_ => random.Next(10) > round % 4).ToArray();
            var optional = Enumerable.Range(0, Methods).Where(method => isHolder[method]).ToList();
            var spared = CycleCover.Spare(optional, isHolder, groups, Certainty.Certain);

            var expected = new List<int>();
            foreach (var method in CallFrequency.BusiestFirst(optional, graph))
            {
                isHolder[method] = ComesBack(method, graph, isHolder);
                expected.AddRange(isHolder[method] ? [] : [method]);
            }

            Assert.Equal(expected, spared);
            Assert.InRange(spared.Count, 1, optional.Count);
        }
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(50_000, false)]
    public void Only_in_a_very_large_program_does_an_unlikely_cycle_with_no_symbols_go_unstudied(
        int more,
        bool isStudied
    )
    {
        var library = new Compiler { Symbols = null }.Source(
            """
            public class S { public object Inner; public override string ToString() => Inner.ToString(); }
            public static class T { public static void Itself(int n) { if (n > 0) Itself(n - 1); } }
            """
        );
        using var references = new DefaultAssemblyResolver();
        using var module = ModuleDefinition.ReadModule(library);
        foreach (var index in Enumerable.Range(0, more))
        {
            var method = new MethodDefinition($"M{index}", MethodAttributes.Static, module.TypeSystem.Void);
            method.Body.GetILProcessor().Emit(OpCodes.Call, method);
            method.Body.Instructions.Add(Instruction.Create(OpCodes.Ret));
            method.Body.Instructions[1].Offset = 5;
            module.Types.Add(
                new("", $"T{index}", TypeAttributes.Class, module.TypeSystem.Object) { Methods = { method } }
            );
        }

        var plans = WeavingEngine.Plan([new(module)], new(), references, new()).Single().Methods;

        bool HasFacts(string name) => plans.Single(plan => plan.Source.Name == name).Description.FactBytes.Count > 0;
        Assert.Equal((true, isStudied), (HasFacts("T.Itself"), HasFacts("S.ToString")));
    }

    [Fact]
    public void A_window_on_a_file_reads_as_a_copy_in_memory_does()
    {
        var (random, path) = (new Random(1), Paths.NewFile("image"));
        var bytes = new byte[40_000];
        random.NextBytes(bytes);
        File.WriteAllBytes(path, bytes);
        using var window = new BinaryReader(new ImageWindow(File.OpenHandle(path)));
        using var copy = new BinaryReader(new MemoryStream(bytes));

        for (var step = 0; step < 2000; step++)
        {
            var (place, count) = (random.Next(bytes.Length + 2), random.Next(1 << random.Next(15)));
            if (step % 3 == 0)
            {
                (window.BaseStream.Position, copy.BaseStream.Position) = (place, place);
            }

            Assert.Equal(copy.BaseStream.ReadByte(), window.BaseStream.ReadByte());
            Assert.True(copy.ReadBytes(count).AsSpan().SequenceEqual(window.ReadBytes(count)));
            Assert.Equal(copy.BaseStream.Position, window.BaseStream.Position);
        }
    }

    private static bool ComesBack(int start, CallGraph graph, bool[] isHolder)
    {
        var (seen, pending) = (new HashSet<int>(), new Stack<int>([start]));
        while (pending.TryPop(out var method))
        {
            foreach (var edge in graph.Outgoing[method].Where(edge => seen.Add(edge.Node) && !isHolder[edge.Node]))
            {
                pending.Push(edge.Node);
            }
        }

        return seen.Contains(start);
    }

    private static List<string> Code(string assembly)
    {
        using var module = ModuleDefinition.ReadModule(assembly);
        return
        [
            .. module
                .GetTypes()
                .SelectMany(type => type.Methods)
                .Where(method => method.HasBody)
                .SelectMany(method => method.Body.Instructions.Select(instruction => $"{method.Name} {instruction}")),
        ];
    }
}
