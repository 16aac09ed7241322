using Microsoft.CodeAnalysis.CSharp;
using RecursionWeaver.Cli.Explaining;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;
using RecursionWeaver.Tests.Weaving;

namespace RecursionWeaver.Tests.Explaining;

/// <summary>Correct programs run with probes in every recursive method, and must print what they print unwoven.</summary>
public sealed class ProbeTests
{
    private const string Scenarios = """
        var types = typeof(Program).Assembly.ExportedTypes.Where(type => type.IsAbstract && type.Name != "Probe");
        foreach (var method in types.SelectMany(type => type.GetMethods()).Where(one => one.IsStatic).OrderBy(one => $"{one.DeclaringType}.{one.Name}"))
        {
            Constructs.Probe.Effects.Clear();
            try
            {
                var result = method.Invoke(null, null);
                (result as Task)?.Wait();
                Console.WriteLine(result is Task ? result.GetType().GetProperty("Result")?.GetValue(result) : result);
            }
            catch (Exception exception) { Console.WriteLine(exception.GetBaseException().Message); }
            Console.WriteLine($"{method.Name}: {string.Join(',', Constructs.Probe.Effects)}");
        }
        """;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_seeded_random_programs_give_the_same_results_when_watched(bool optimize)
    {
        var seeds = Enumerable.Range(1, 12).Select(number => (2 * number) - (optimize ? 0 : 1)).ToList();
        var main = string.Concat(seeds.Select(seed => $"Seed{seed}.S.Run().ForEach(Console.WriteLine);"));
        var classes = seeds.Select(seed =>
            $"namespace Seed{seed} {{ public static class S {{\n{new ProgramGenerator(seed).Generate()}\n}} }}"
        );

        AssertSameWhenWatched(
            new Compiler("App", optimize) { IsProgram = true }.Source(main + string.Concat(classes)),
            stop: 1
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_construct_does_the_same_when_watched(bool optimize) =>
        AssertSameWhenWatched(
            new Compiler("App", optimize)
            {
                IsProgram = true,
                Rewrite = all =>
                    all.AddSyntaxTrees(
                        CSharpSyntaxTree.ParseText(
                            Scenarios,
                            (CSharpParseOptions)all.SyntaxTrees.First().Options,
                            "Main.cs",
                            System.Text.Encoding.UTF8
                        )
                    ),
            }.Fixtures("Constructs"),
            stop: 2
        );

    private static void AssertSameWhenWatched(string program, int stop)
    {
        var (woven, trace, logs) = (
            Subject.Weave(program, "--mode", "trace"),
            Paths.NewFile("t.rtrace"),
            Paths.NewFolder()
        );
        var expected = new Shell().Dotnet(program).Succeeded().Out;
        Shell.TracingTo(trace).Dotnet(woven).Succeeded();
        var names = TraceFile.Open(trace).Statistics.Methods.Select(method => method.Description.Name).ToHashSet();
        var (input, folder) = (new InputFolder(program), Path.GetDirectoryName(woven)!);
        using var code = new ProbedCode(names);
        code.AddTo(folder, input);
        RuntimeFiles.AddTo(
            folder,
            input,
            new Terminal(Stream.Null, TextWriter.Null),
            needsRuntime: true,
            withProbes: true
        );
        List<Order> orders =
        [
            .. names.Select((name, number) => new Order(number, name, "", From: 0, To: 100, stop, Refuses: false)),
        ];
        new Orders(orders, code.Routines.ConvertAll(routine => routine.Name), code.Sites.Count, "").WriteTo(logs);

        var watched = new Shell { Variables = { [TraceOptions.WatchVariable] = logs } }
            .Dotnet(woven)
            .Succeeded();

        Assert.Equal(expected, watched.Out);
        var replayed = Directory
            .GetFiles(logs, "*.log")
            .Select(Log.Read)
            .Select(log => new Rounds(log, code, orders[log.Order].Method))
            .Where(rounds => rounds.Shown.Count > 0)
            .ToList();
        Assert.InRange(replayed.Count, 5, int.MaxValue);
        Assert.All(replayed, rounds => Assert.NotEmpty(new Explainer(rounds, code).Steps([])));
    }
}
