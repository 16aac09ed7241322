using RecursionWeaver.Analysis;
using RecursionWeaver.Probes;

namespace RecursionWeaver.Cli.Running;

/// <summary>A finding that a second run can explain, and the trace that holds it.</summary>
internal sealed record RunawayToWatch(string Path, TraceFile Trace, Finding Finding)
{
    private const int Rounds = 16;

    /// <summary>The first rounds often differ from the later ones, as a number that is halved does until it stays at 0.</summary>
    private const int LatestStart = 200;
    private const int LatestStartOfHang = 32;

    /// <summary>To go through a larger trace would take longer than to let the second run go as deep as it may.</summary>
    private const int MostCallsRead = 2_000_000;

    public IReadOnlyList<string> Cycle => Finding.Cycle.Count > 0 ? Finding.Cycle : [Finding.Method];

    /// <summary>The cycle, and the methods between its calls that only the stack has shown.</summary>
    public IEnumerable<string> Methods => Cycle.Concat(Finding.Reached!.Refusal?.Notes?.Between ?? []);

    public bool WasRefused => Finding.Reached!.Refusal is not null;

    /// <summary>Also those of tests that passed only because they caught the guard's exception.</summary>
    public static List<RunawayToWatch> In(IEnumerable<(string Path, TraceFile Trace)> traces) =>
        [
            .. from one in traces
            where one.Trace.IsClosed || !ProgramCopy.IsRunning($"{one.Trace.ProcessId}")
            let found = one.Trace.Diagnose(withPassed: false)
            from finding in found.Findings.Concat(found.Survived)
            where finding.Reached is not null
            select new RunawayToWatch(one.Path, one.Trace, finding),
        ];

    /// <summary>Of the watched methods of the cycle, the one to count: if possible, one that a round calls once.</summary>
    public string? AnchorAmong(List<string> watched) =>
        Cycle.Where(watched.Contains).OrderBy(name => Cycle.Count(other => other == name)).FirstOrDefault();

    /// <summary>The second run must not mistake for the runaway a recursion that was deep and ended.</summary>
    public Order OrderFor(int number, string anchor)
    {
        var depth = Finding.Reached!.Path().Count(call => call.Name == anchor) - 1;
        var (limit, rounds) = (Finding.Reached.Refusal?.Kind, Rounds * Cycle.Count(name => name == anchor));
        if (Finding.Reached.Refusal?.Notes is { Rounds: var counted })
        {
            // The path of a trace may lack calls that were dropped, or never recorded.
            depth = Math.Max(depth, counted);
        }

        // Frames with probes are larger.
        var deepest = Math.Max(1, limit == LimitKind.Stack ? depth / 4 : depth - (WasRefused ? 1 : 0));
        var from = Math.Clamp((deepest - rounds) / 2, 0, WasRefused ? LatestStart : LatestStartOfHang);
        var stop = Math.Min(deepest, from + rounds + GreatestHeight(anchor) + 1);
        return new(number, anchor, Finding.Test ?? "", from, Math.Min(stop, from + rounds), stop, WasRefused);
    }

    /// <summary>The most calls of a method that were nested in one which ended by itself.</summary>
    private int GreatestHeight(string anchor)
    {
        if (Trace.Statistics.TotalCalls > MostCallsRead)
        {
            return int.MaxValue / 2;
        }

        var (heights, greatest) = (new Dictionary<CallNode, int>(), 0);
        foreach (var call in Trace.ReadEvents().Where(next => next.IsExit).Select(next => next.Call))
        {
            var height = (heights.Remove(call, out var below) ? below : 0) + (call.Name == anchor ? 1 : 0);
            if (
                call
                    is
                {
                    Outcome: not (CallOutcome.Unfinished or CallOutcome.Unknown),
                    Refusal: null,
                    Error: null or { IsRefusal: false }
                }
                && below < int.MaxValue / 2
            )
            {
                greatest = Math.Max(greatest, call.Test?.Name == Finding.Test ? height : 0);
            }
            else
            {
                // What has caught a refusal, and so returned, has not ended by itself.
                height = int.MaxValue / 2;
            }

            if (call.Parent is { } parent && height > heights.GetValueOrDefault(parent))
            {
                heights[parent] = height;
            }
        }

        return greatest;
    }
}
