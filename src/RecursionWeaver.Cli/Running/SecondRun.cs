extern alias Weaver;

using RecursionWeaver.Cli.Explaining;
using RecursionWeaver.Cli.Folders;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Probing;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Cli.Running;

/// <summary>The run of <c>--explain</c>: it has probes, and what they see is added to the traces of the first.</summary>
internal sealed class SecondRun(List<RunawayToWatch> runaways, Terminal terminal) : IDisposable
{
    private const string OfDeep =
        "\"Every round\" means those that were compared. What stays the same in them may change in later ones.";

    private readonly ProbedCode code = new(runaways.SelectMany(one => one.Methods).ToHashSet());
    private readonly string folder = Directory.CreateTempSubdirectory("rweave-").FullName;

    public bool ReadsConsole => code.ReadsConsole;

    /// <summary>Runs the part of the work that only <c>--explain</c> asks for. A fault in it costs only the explanation.</summary>
    public static void Attempt(List<RunawayToWatch> runaways, Terminal terminal, Action<SecondRun> work)
    {
        try
        {
            using var run = runaways.Count > 0 ? new SecondRun(runaways, terminal) : null;
            if (run is not null)
            {
                work(run);
            }
        }
        catch (Exception exception) when (!Weaver::RecursionWeaver.Metadata.Faults.AreFatal)
        {
            terminal.Warn($"The runaway cannot be explained, and the first run's findings follow. {exception.Message}");
        }
    }

    public void Dispose()
    {
        code.Dispose();
        Directory.Delete(folder, recursive: true);
    }

    /// <summary>Puts the probes into a woven copy.</summary>
    public void Prepare(string copy, InputFolder input, bool isOfTests)
    {
        code.AddTo(copy, input, isOfTests ? runaways.Select(one => one.Finding.Test!).ToHashSet() : null);
        RuntimeFiles.AddTo(copy, input, terminal, needsRuntime: true, withProbes: true);
    }

    public void Run(string[] command, TimeSpan firstRun, Signals signals, InputRecord? input = null)
    {
        var methods = code.Routines.ConvertAll(routine => routine.Name);
        var watched = runaways
            .Select(runaway => (Runaway: runaway, Anchor: runaway.AnchorAmong(methods)))
            .Where(one =>
                one.Anchor is not null
                || Says($"No method of the cycle can be watched. {string.Join(' ', Unwatched(one.Runaway))}")
            )
            .ToList();

        // Runaways of one method in one test share an order, and each takes the log that has its cycle.
        var orders = watched
            .DistinctBy(one => (one.Anchor, one.Runaway.Finding.Test))
            .Select((one, number) => one.Runaway.OrderFor(number, one.Anchor!))
            .ToList();
        if (orders.Count == 0 || signals.ExitCode is not null)
        {
            return;
        }

        new Orders(orders, methods, code.Sites.Count, code.Redact).WriteTo(folder);
        var isHang = !watched.TrueForAll(one => one.Runaway.WasRefused);
        new QuietProgram(command, signals, input).Run(
            (TraceOptions.WatchVariable, folder),
            () => Directory.GetFiles(folder, $"*{Log.Extension}").Length >= watched.Count,
            firstRun,
            isHang
        );

        var logs = Directory
            .GetFiles(folder, $"*{Log.Extension}")
            .Order(StringComparer.Ordinal)
            .Select(Log.Read)
            .ToList();
        foreach (var (runaway, anchor) in watched)
        {
            var own = logs.Where(log =>
                orders[log.Order].Method == anchor && orders[log.Order].Test == (runaway.Finding.Test ?? "")
            );
            Explain(runaway, anchor!, own.Select(log => new Rounds(log, code, anchor!)), methods);
        }
    }

    private void Explain(RunawayToWatch runaway, string anchor, IEnumerable<Rounds> seen, List<string> methods)
    {
        var expected = runaway.Cycle.Intersect(methods).ToList();
        int Shared(Rounds rounds) => expected.Intersect(rounds.Replay.Path.Select(call => call.Routine.Name)).Count();
        if (
            seen.Where(rounds => rounds.Shown.Count > 0).MaxBy(Shared) is not { } best
            || Shared(best) * 2 <= expected.Count
        )
        {
            Says(
                $"The second run went another way: {anchor} did not run away as before. The first run's findings follow."
            );
            return;
        }

        var explainer = new Explainer(best, code);
        var places = explainer.Places(runaway.Finding);
        ExplanationWriter.Append(
            runaway.Path,
            new(
                runaway.Finding.Reached!.Path()[0].Id,
                anchor,
                best.Count,
                explainer.Steps(places),
                places,
                [.. Unwatched(runaway), .. runaway.Finding.Kind == "too-deep" ? [OfDeep] : Array.Empty<string>()]
            )
        );
    }

    private List<string> Unwatched(RunawayToWatch runaway) =>
        [
            .. runaway
                .Cycle.Except(code.Routines.Select(routine => routine.Name))
                .GroupBy(name =>
                    code.Obstacles.GetValueOrDefault(name, "it is a part of .NET, or its file cannot be rewritten")
                )
                .Select(same => $"{Phrases.Listed([.. same])} cannot be watched: {same.Key}."),
        ];

    private bool Says(string warning)
    {
        terminal.Warn(warning);
        return false;
    }
}
