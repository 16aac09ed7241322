using RecursionWeaver.Decoding;
using RecursionWeaver.Guards;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// Finds the recursions that did not end: those that a guard stopped, that were open when the process ended, or that
/// ran into another exception far down.
/// </summary>
internal sealed class RunawayRule(bool isClosed) : IFindingRule
{
    /// <summary>A retry with a pause in it does not get far before somebody stops the program.</summary>
    private const int LeastDepthAtDeath = 5;
    private const int LeastDepthOfFailure = 30;
    private const int SuspectDepth = 200;
    private const int MostExamined = 200;

    private readonly Dictionary<(string Kind, string Method, int Line), Finding> found = [];
    private readonly HashSet<long> belowExamined = [];
    private int examined;

    public void Enter(CallNode call) { }

    public void Exit(CallNode call)
    {
        var isOpenAtDeath = call.Outcome == CallOutcome.Unfinished && (!isClosed || call.Error is not null);
        if (call.Refusal is null && !isOpenAtDeath && call.Error is null)
        {
            return;
        }

        // Calls end innermost first, and only that one is examined. A handler's refusals on the way out are its echo.
        var isCovered = belowExamined.Remove(call.Id);
        if ((isOpenAtDeath || call.Error is not null) && call.Parent is { } parent)
        {
            belowExamined.Add(parent.Id);
        }

        var isSuspect =
            call.Depth >= (isOpenAtDeath ? LeastDepthAtDeath : LeastDepthOfFailure)
            && call.Error is not ({ IsCancellation: true } or { IsRefusal: true });
        var isEcho = call.Refusal is { Verdict: null } && found.Count > 0;
        if (
            (
                call.Refusal is not null
                    ? !isEcho && !(isCovered && found.Count > 0 && call.Refusal.Value.Kind == LimitKind.Stack)
                    : !isCovered && isSuspect
            )
            && examined++ < MostExamined
            && Explain(call) is { } finding
        )
        {
            if (!found.TryAdd((finding.Kind, finding.Method, finding.Line), finding))
            {
                found[(finding.Kind, finding.Method, finding.Line)].Count++;
            }
        }
    }

    public IEnumerable<Finding> Findings() =>
        found.Values.OrderByDescending(finding => finding.Kind is not ("runaway" or Verdict.TooDeep));

    private static Finding? Explain(CallNode innermost)
    {
        var path = innermost.Path();
        var verdict = innermost.Refusal?.Verdict ?? Judge.Of(RunawayOf(path, innermost));
        var isStopped = innermost.Refusal is not null || innermost.Error?.IsExhaustion == true;

        // With no guard's word for it, the work may have been going well when it was stopped or failed.
        var isSure =
            verdict.IsEndless
            && (
                isStopped
                || innermost.Error is null
                || verdict.Kind == Verdict.NoProgress
                || innermost.Depth >= SuspectDepth
                || innermost.Error.TypeName.Contains("IOException")
            );
        if (
            !isStopped
            && !isSure
            && (
                innermost.Depth < SuspectDepth
                || (innermost.Error is { } ending && (verdict.Kind is null || !IsAboutDepth(ending)))
            )
        )
        {
            return null;
        }

        var evidence = verdict
            .Evidence.Where(above => above >= 0 && above < path.Count)
            .Select(above => path[^(above + 1)])
            .ToList();
        var stop = innermost.Refusal?.Kind switch
        {
            null when innermost.Error is { } error =>
                $"It ended in {SafeText.Shorten(error.ToString().TrimEnd('.'), 160)},",
            null => "It was still running when the process ended,",
            LimitKind.Stack => "The stack guard stopped it",
            var limit => $"{LimitReport.SettingFor(limit.Value)} stopped it",
        };
        var mayHaveFitted =
            innermost.Refusal?.Kind == LimitKind.Stack
            && !verdict.IsEndless
            && innermost.Depth >= LimitReport.LeastTurnsToBlame;
        return new Finding(
            verdict.Kind ?? "runaway",
            isStopped || isSure ? Severity.Error : Severity.Note,
            evidence.FirstOrDefault() ?? innermost,
            $"{verdict.Message} {stop}{(verdict.Evidence.Length > 0 ? $" at depth {SafeText.Number(innermost.Depth)}" : "")}.",
            mayHaveFitted ? $"{verdict.Advice} {Words.TracingUsesStack}"
                : !isStopped && !isSure && innermost.Error is not null
                    ? "The input is deeper than the program's own limit. If such input is to be refused, all is well. Otherwise raise that limit."
                : verdict.Advice
        )
        {
            Method = verdict.Method,
            File = verdict.File,
            Line = verdict.Line,
            Cycle = verdict.Cycle,
            Evidence = [.. evidence.OrderBy(call => call.Depth)],
        };
    }

    private static bool IsAboutDepth(CallError error) =>
        Array.Exists(
            ["depth", "deep", "nest", "recurs", "limit"],
            word => error.ToString().Contains(word, StringComparison.OrdinalIgnoreCase)
        );

    private static Runaway RunawayOf(List<CallNode> path, CallNode innermost) =>
        new(
            path.ConvertAll(call => new PathCall(call.Method.Description, call.EntryBytes, call.Method.Definitions)
            {
                CalledFrom = call.CalledFrom,
                State = call.State,
            }),
            innermost.Refusal is { Kind: not LimitKind.Stack } refusal ? refusal.Method.Description.Name : null
        );
}
