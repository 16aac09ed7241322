using System.Text;
using Mono.Cecil;

namespace RecursionWeaver.Tests.Guards;

/// <summary>In a large group only some methods get a stack check. No cycle may be left without one.</summary>
public sealed class PlacementTests
{
    private const int Methods = 30;
    private const int Graphs = 8;
    private const int CyclesTried = 25;

    private const string Route = """
        static class Route
        {
            public static int[] Next = new int[100];

            public static void Try(int[] cycle, Func<int> first)
            {
                for (var step = 0; step < cycle.Length; step++) Next[cycle[step]] = cycle[(step + 1) % cycle.Length];
                var thread = new Thread(() => { try { first(); } catch (RecursionWeaver.RecursionLimitException) { Console.Write('!'); } }, 1 << 18);
                thread.Start();
                thread.Join();
            }
        }
        """;

    [Fact]
    public void Every_cycle_of_a_random_graph_is_guarded_also_where_it_runs_through_unwoven_cycles()
    {
        var random = new Random(1);
        var (main, classes) = (new StringBuilder(), new StringBuilder());
        var tried = 0;
        for (var graph = 0; graph < Graphs; graph++)
        {
            var calls = RandomCalls(random);
            var unwoven = random.GetItems([.. Enumerable.Range(0, Methods)], Methods / 3).ToHashSet();
            classes.AppendLine(ClassOf($"G{graph}", calls, unwoven));
            var cycles = Enumerable.Range(0, CyclesTried).Select(_ => RandomCycle(calls, random));
            foreach (var cycle in cycles.Where(cycle => !unwoven.IsSupersetOf(cycle)))
            {
                main.AppendLine($"Route.Try([{string.Join(',', cycle)}], G{graph}.M{cycle[0]});");
                tried++;
            }
        }

        var woven = Subject.Weave(new Compiler(Optimize: true) { IsProgram = true }.Source($"{main}{classes}{Route}"));

        Assert.Equal(new string('!', tried), new Shell().Dotnet(woven).Succeeded().Out);
        Assert.InRange(tried, Graphs * CyclesTried / 2, Graphs * CyclesTried);
        Assert.InRange(Calling("<RecursionWeaver>Check", woven).Count, Graphs, Graphs * Methods / 2);
    }

    [Fact]
    public void A_helper_that_many_methods_call_leaves_the_check_to_the_rare_way_back()
    {
        var steps = Enumerable.Range(0, 10).ToList();
        var library = Subject.Compile(
            $$"""
            public static int Helper(int n) => n < 0 ? Complain(n) : n;
            static int Complain(int n) => n % 2 == 0 ? Describe(n) : Other(n) + Other(n + 1);
            static int Other(int n) => n;
            static int Describe(int n) => {{string.Join(" + ", steps.Select(step => $"Step{step}(n)"))}};
            {{string.Concat(steps.Select(step => $"public static int Step{step}(int n) => Helper(n) + 1;"))}}
            """
        );

        Assert.DoesNotContain("Helper", Calling("<RecursionWeaver>Check", Subject.Weave(library)));
        Assert.Throws<RecursionLimitException>(() => new Subject(Subject.Weave(library)).Call("Helper", -2));
    }

    [Fact]
    public void A_long_cycle_that_throws_anew_in_every_finally_does_not_overflow_on_its_way_out()
    {
        var ring = Enumerable
            .Range(0, 20)
            .Select(step =>
                $"public static int M{step}() {{ try {{ return M{(step + 1) % 20}() + 1; }} finally {{ Fail(); }} }}"
            );
        var program = new Compiler(Optimize: true) { IsProgram = true }.Source(
            $$"""
            var thread = new Thread(() => { try { S.M0(); } catch (FormatException) { Console.Write("caught"); } }, 1 << 18);
            thread.Start();
            static class S { static void Fail() => throw new FormatException(); {{string.Concat(ring)}} }
            """
        );

        Assert.Equal("caught", new Shell().Dotnet(Subject.Weave(program)).Succeeded().Out);
    }

    [Fact]
    public void Only_handlers_that_can_throw_get_a_filter()
    {
        var library = Subject.Compile(
            """
            public static int OverList(List<int> all) { foreach (var n in all) OverList(all); return 0; }
            public static int Locking(object gate) { lock (gate) return Locking(gate) + 1; }
            public static int OverAnything(IEnumerable<int> all) { foreach (var n in all) OverAnything(all); return 0; }
            public static int Using(IDisposable item) { using (item) return Using(item) + 1; }
            """
        );

        Assert.Equal(["OverAnything", "Using"], Calling("MustCatch", Subject.Weave(library)));
    }

    private static int[][] RandomCalls(Random random) =>
        [
            .. Enumerable
                .Range(0, Methods)
                .Select(_ =>
                    random.GetItems([.. Enumerable.Range(0, Methods)], random.Next(1, 5)).Distinct().ToArray()
                ),
        ];

    private static List<int> RandomCycle(int[][] calls, Random random)
    {
        List<int> walk = [];
        var method = random.Next(Methods);
        for (; !walk.Contains(method); method = calls[method][random.Next(calls[method].Length)])
        {
            walk.Add(method);
        }

        return walk[walk.IndexOf(method)..];
    }

    private static string ClassOf(string name, int[][] calls, HashSet<int> unwoven)
    {
        var methods = calls.Select(
            (callees, method) =>
                $"{(unwoven.Contains(method) ? "[RecursionWeaver.NotWoven]" : "")} public static int M{method}() => "
                + $"1 + Route.Next[{method}] switch {{ {string.Concat(callees.Select(to => $"{to} => M{to}(), "))}_ => 0 }};"
        );
        return $"static class {name} {{ {string.Join('\n', methods)} }}";
    }

    private static List<string> Calling(string hook, string assembly)
    {
        using var module = ModuleDefinition.ReadModule(assembly);
        return
        [
            .. module
                .GetTypes()
                .SelectMany(type => type.Methods)
                .Where(method =>
                    method.Body.Instructions.Any(call =>
                        (call.Operand as MethodReference)?.Name.TrimEnd([.. "0123456789"]) == hook
                    )
                )
                .Where(method => method.DeclaringType != module.Types[0])
                .Select(method => method.Name),
        ];
    }
}
