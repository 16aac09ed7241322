using System.Collections.Concurrent;
using Mono.Cecil;

namespace RecursionWeaver.Tests.Support;

/// <summary>A traced run of one case.</summary>
/// <param name="Ending">"returned", "interrupted", or "threw" with the type of the innermost exception.</param>
/// <param name="Out">What it printed.</param>
/// <param name="Findings">None where the case made no recursive call.</param>
internal sealed record StagedRun(string Ending, string Out, IReadOnlyList<Finding> Findings)
{
    public bool IsRefused => Ending == $"threw {nameof(RecursionLimitException)}";

    /// <summary>The kind of runaway, by the exception or else by the trace. Null where there is none, or it is undecided.</summary>
    public string? Cause =>
        IsRefused
            ? Out.Split("\ncause: ")[^1].Trim() is [_, ..] cause
                ? cause
                : null
            : Findings.FirstOrDefault(finding => finding is { Rule: not null, Kind: not "runaway" })?.Kind;
}

/// <summary>Runs every case of a folder of Fixtures/Cases once, on the fake clock, many to a process.</summary>
internal static class StagedCases
{
    public static readonly string[] Folders = ["everyday", "applications", "layered", "reported"];

    /// <summary>These work for ever without a pause and without filling the stack, and are interrupted.</summary>
    private static readonly string[] Hanging =
    [
        "ExponentialHang",
        "VisitsTwice",
        "GridPathsHang",
        "MemoNeverStored",
        "EditDistanceSlow",
        "RedirectLoop",
        "EmptyQuarters",
        "OkCtrlCTours",
    ];

    /// <summary>One overflows in .NET's own code, and one needs symbolic links. Each has a test of its own.</summary>
    private static readonly string[] RunElsewhere = ["LinqChain", "SymlinkLoopTwo"];

    private static readonly ConcurrentDictionary<(string, Twin), Lazy<Dictionary<string, StagedRun>>> Done = new();

    /// <summary>A case is a class with a Run method.</summary>
    public static List<string> TypesOf(string folder)
    {
        using var module = ModuleDefinition.ReadModule(Cases.Compiled(folder));
        return
        [
            .. module
                .Types.Where(type =>
                    type.Methods.Any(run => run is { Name: "Run", HasParameters: false, HasThis: false })
                )
                .Where(type => !RunElsewhere.Contains(type.Name))
                .Select(type => type.FullName)
                .Order(StringComparer.Ordinal),
        ];
    }

    /// <summary>The runs by the names of their classes.</summary>
    public static Dictionary<string, StagedRun> Of(string folder, Twin twin = Twin.Original) =>
        Done.GetOrAdd((folder, twin), _ => new(() => RunAll(folder, twin))).Value;

    /// <summary>The name may also be given as on the command line, in lower case with dashes.</summary>
    public static StagedRun Of(string folder, string name) => Of(folder)[name.Replace("-", "")];

    private static string Woven(string folder, Twin twin) =>
        twin == Twin.Original
            ? Cases.Woven(folder)
            : Subject.Weave(
                new Compiler("Cases", Optimize: twin is Twin.Optimized or Twin.Release)
                {
                    IsProgram = true,
                    Rewrite = original => Twins.Of(twin, original),
                }.Fixtures($"Cases/{folder}"),
                "--mode",
                twin == Twin.Release ? "guard" : "trace"
            );

    private static Dictionary<string, StagedRun> RunAll(string folder, Twin twin)
    {
        // Only a traced case can be interrupted.
        var chosen = TypesOf(folder).Where(type => twin != Twin.Release || Of(folder, type.Split('.')[^1]).IsRefused);
        var host = Path.Combine(Path.GetDirectoryName(FakeTime.For(Woven(folder, twin)))!, "Stage.dll");
        var (results, pending) = (Paths.NewFolder(), new Queue<string>(chosen));

        // A hot server runs optimized code, in which the JIT has inlined some frames.
        var shell = new Shell { Variables = { ["DOTNET_TieredCompilation"] = twin == Twin.Release ? "0" : "1" } };
        var runs = new Dictionary<string, StagedRun>(StringComparer.OrdinalIgnoreCase);
        while (pending.Count > 0)
        {
            var outcome = shell.Dotnet([host, results, string.Join(',', Hanging), .. pending]);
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
                    File.Exists(trace) ? FindingsIn(trace) : []
                );
            }
        }

        return runs;
    }

    /// <summary>Whether growth gets a note depends on how far an interrupted case has come.</summary>
    private static List<Finding> FindingsIn(string trace) =>
        [.. TraceFile.Open(trace).Diagnose().Where(finding => finding.Kind != "slow-growth")];
}
