using System.Collections.Concurrent;
using Mono.Cecil;

namespace RecursionWeaver.Tests.Support;

/// <summary>A traced run of one case.</summary>
/// <param name="Ending">"returned", "interrupted", or "threw" with the type of the innermost exception.</param>
/// <param name="Out">What it printed.</param>
/// <param name="Findings">None where the case made no recursive call.</param>
internal sealed record StagedRun(string Ending, string Out, IReadOnlyList<Finding> Findings);

/// <summary>Runs every case of a folder of Fixtures/Cases once, on the fake clock, many to a process.</summary>
internal static class StagedCases
{
    public static readonly string[] Folders = ["everyday", "applications", "reported"];

    /// <summary>These work for ever without a pause and without filling the stack, and are interrupted.</summary>
    private static readonly string[] Hanging = ["ExponentialHang", "VisitsTwice", "GridPathsHang", "MemoNeverStored", "EditDistanceSlow", "RedirectLoop"];

    /// <summary>One overflows in .NET's own code, and one needs symbolic links. Each has a test of its own.</summary>
    private static readonly string[] RunElsewhere = ["LinqChain", "SymlinkLoopTwo"];

    private static readonly ConcurrentDictionary<string, Lazy<Dictionary<string, StagedRun>>> Done = new();

    /// <summary>A case is a class with a Run method.</summary>
    public static List<string> TypesOf(string folder)
    {
        using var module = ModuleDefinition.ReadModule(Cases.Compiled(folder));
        return
        [
            .. module
                .Types.Where(type => type.Methods.Any(run => run is { Name: "Run", HasParameters: false, HasThis: false }))
                .Where(type => !RunElsewhere.Contains(type.Name))
                .Select(type => type.FullName)
                .Order(StringComparer.Ordinal),
        ];
    }

    /// <summary>The runs by the names of their classes.</summary>
    public static Dictionary<string, StagedRun> Of(string folder) =>
        Done.GetOrAdd(folder, _ => new(() => RunAll(folder))).Value;

    /// <summary>The name may also be given as on the command line, in lower case with dashes.</summary>
    public static StagedRun Of(string folder, string name) => Of(folder)[name.Replace("-", "")];

    private static Dictionary<string, StagedRun> RunAll(string folder)
    {
        var host = Path.Combine(Path.GetDirectoryName(FakeTime.For(Cases.Woven(folder)))!, "Stage.dll");
        var (results, pending) = (Paths.NewFolder(), new Queue<string>(TypesOf(folder)));
        var runs = new Dictionary<string, StagedRun>(StringComparer.OrdinalIgnoreCase);
        while (pending.Count > 0)
        {
            var outcome = new Shell().Dotnet([host, results, string.Join(',', Hanging), .. pending]);
            var endings = outcome.Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            Assert.True(
                endings is [.., "interrupted"] || (outcome.ExitCode == 0 && endings.Length == pending.Count),
                $"{pending.ElementAtOrDefault(endings.Length)} ended its process: {outcome.Error}"
            );
            foreach (var ending in endings)
            {
                var name = pending.Dequeue().Split('.')[^1];
                var trace = Path.Combine(results, $"{name}.rtrace");
                runs[name] = new(
                    ending,
                    File.ReadAllText(Path.ChangeExtension(trace, "txt")).ReplaceLineEndings("\n"),
                    File.Exists(trace) ? TraceFile.Open(trace).Diagnose() : []
                );
            }
        }

        return runs;
    }
}
