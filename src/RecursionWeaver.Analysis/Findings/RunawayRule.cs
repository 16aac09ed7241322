using RecursionWeaver.Decoding;
using RecursionWeaver.Guards;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>
/// Finds the recursions that did not end: those that a guard stopped, that were open when the process ended, or that
/// ran into another exception far down.
/// </summary>
internal sealed class RunawayRule(bool isClosed) : IFindingRule
{
    public const int LeastDepthOfFailure = 30;

    /// <summary>A retry with a pause in it does not get far before somebody stops the program.</summary>
    private const int LeastDepthAtDeath = 5;
    private const int SuspectDepth = 50;
    private const int MostExamined = 200;

    private readonly Dictionary<(string Kind, string Method, int Line, string? Test), Finding> found = [];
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
            && call.Error is not ({ IsCancellation: true } or { IsRefusal: true })
            && (call.Outcome == CallOutcome.Unfinished || !IsOwnEnding(call));
        var isEcho = call.Refusal is { IsFirst: false } && found.Count > 0;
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
            if (!found.TryAdd((finding.Kind, finding.Method, finding.Line, finding.Test), finding))
            {
                found[(finding.Kind, finding.Method, finding.Line, finding.Test)].Count++;
            }
        }
    }

    public IEnumerable<Finding> Findings() =>
        found.Values.OrderByDescending(finding => finding.Kind is not (RunawayKinds.Undecided or RunawayKinds.TooDeep));

    /// <summary>Without a guard's word for it, the work may have been going well, or a limit of the program's own has worked.</summary>
    private static bool IsOwnEnding(CallNode call) => call is { Refusal: null, Error.IsExhaustion: false };

    private static Finding? Explain(CallNode innermost)
    {
        var isOwnEnding = IsOwnEnding(innermost);
        var path = innermost.Path();
        var runaway = RunawayOf(path, innermost);
        var (cause, message, advice) = Verdict.On(runaway, SettingsFile.For);
        var isError = innermost.Refusal is not null || (cause.IsEndless && !isOwnEnding);
        var isWorthNote = isOwnEnding
            ? cause.IsEndless
            : innermost.Error is not null || innermost.Depth >= SuspectDepth;
        if (!isError && !isWorthNote)
        {
            return null;
        }

        var shown =
            cause.Calls.Count > 0
                ? cause.Calls
                : runaway.Methods.Take(1).SelectMany(method => runaway.CallsOf(method).Take(2));
        var calls = runaway.Notes?.Untraced is [_, ..] ? [] : shown.Distinct().Select(index => path[index]).ToList();
        var depth =
            runaway.Notes is { Depth: > 0 } known ? known.Depth
            : runaway.Cycle.Contains(innermost.Name) ? path.Count(call => call.Method == innermost.Method) - 1
            : runaway.Rounds;
        var at = depth > 0 ? $" at depth {SafeText.Number(depth)}" : "";
        var stop = innermost.Refusal?.Kind switch
        {
            null when innermost.Error is { } error =>
                $"It ended{at}, in {SafeText.Shorten(error.ToString().TrimEnd('.'), 160)}.",
            null => $"It was still running{at} when the process ended.",
            LimitKind.Stack => $"The stack guard stopped it{at}.",
            var limit => $"{LimitReport.SettingFor(limit.Value)} stopped it{at}.",
        };
        var first = cause.Places[0];
        return new Finding(
            cause.Kind,
            isError ? Severity.Error : Severity.Note,
            calls.FirstOrDefault() ?? innermost,
            $"{message} {stop}",
            isError || cause.IsEndless ? advice : ""
        )
        {
            Method = first.Method.Name,
            File = first.Method.File,
            Line = first.Line,
            Places = Finding.PlacesOf(cause),
            Support = cause.Support,
            Rule = cause.GetType().Name,
            Cycle = runaway.Cycle,
            Reached = innermost,
            Evidence = [.. calls.OrderBy(call => call.Depth)],
        };
    }

    private static Runaway RunawayOf(List<CallNode> path, CallNode innermost)
    {
        var notes = innermost.Refusal is var (kind, method, seen, _)
            ? seen ?? new(kind, method.Description.Name, 0)
            : null;
        return new(
            notes?.Untraced is [_, ..] untraced
                ? untraced
                : path.ConvertAll(call => new PathCall(
                        call.Method.Description,
                        call.EntryBytes,
                        call.Method.Definitions
                    )
                {
                    CalledFrom = call.CalledFrom,
                    Sample = call.State,
                })
                    .ToArray(),
            notes
        );
    }
}
