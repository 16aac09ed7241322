using RecursionWeaver.Counting;
using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Guards;

/// <summary>The text and facts of a <see cref="RecursionLimitException"/>. It fits a screen at any depth.</summary>
internal sealed class LimitReport : Breach
{
    private const int LeastTurnsToBlame = 10;
    private const int LongestRound = 40;
    private const int CycleLines = 10;
    private const int CallerLines = 4;
    private const int FramesSampled = 1000;

    private readonly WeakReference exception = new(null);

    /// <param name="call">The refused call.</param>
    /// <param name="path">The calls on the stack, outermost first, ending with the refused one.</param>
    /// <param name="recorded">The traced calls that are open, outermost first.</param>
    /// <param name="watched">The guarded calls whose arguments were noted.</param>
    /// <param name="share">How many times larger all the recursion's stacks are than the one that was walked.</param>
    public LimitReport(
        RefusedCall call,
        List<StackEntry> path,
        List<PathCall> recorded,
        List<WatchedCall> watched,
        double share
    )
        : base(call.Kind, call.Method)
    {
        var (keys, refused) = (path.ConvertAll(entry => entry.Key), path[path.Count - 1]);
        var fold = FoldedPath.Of(keys, Kind == LimitKind.Stack ? null : refused.Key);
        var cycle = MiddleTurn(path, fold);
        var members = new HashSet<string>(cycle.Select(entry => entry.Name));
        var callers = path.Take(keys.FindIndex(key => cycle.Exists(entry => entry.Key == key))).Reverse().ToList();

        // The stack often runs out in a side call, which is not to blame.
        var isSideCall =
            Kind == LimitKind.Stack && fold.Repeats >= LeastTurnsToBlame && !members.Contains(refused.Name);
        var blamed = isSideCall ? cycle.Find(entry => entry.Woven is not null) ?? cycle[0] : refused;
        Method = blamed.Name;
        Depth = (isSideCall ? null : call.Depth) ?? (int)(share * (keys.Count(key => key == blamed.Key) - 1));
        Cycle = cycle.ConvertAll(entry => entry.Name).AsReadOnly();
        var isTraced = recorded.Count(open => members.Contains(open.Method.Name)) >= Math.Max(2, fold.Repeats / 2);
        var known = new GuardNotes(Kind, Method, Depth)
        {
            Rounds = (int)(share * fold.Repeats),
            Between =
            [
                .. cycle
                    .Where(entry => isTraced && entry.Woven?.Has(MethodTraits.Recorded) == false)
                    .Select(entry => entry.Name)
                    .Distinct(),
            ],
        };
        var runaway = RefusedPath.Of(call, known, path, isTraced ? recorded : null, watched);
        var verdict = Verdict.On(runaway);
        (Notes, Round) = (runaway.Notes!, RoundOf(runaway, verdict.Cause));
        Cause = verdict.Cause.Kind == RunawayKinds.Undecided ? null : verdict.Cause.Kind;
        FoldedStack = Lines(
            [
                $"  Cycle, {(share > 1 ? "about " : "")}{SafeText.Counted((long)(share * fold.Repeats), "time")}:",
                .. Listed(cycle, CycleLines, entry => OtherLines(entry, path, cycle)),
                .. callers.Count > 0
                    ? ["  Called from:", .. Listed(callers, CallerLines, _ => "")]
                    : Array.Empty<string>(),
            ]
        );
        var place = verdict.Cause.Places[0] is { Method.File: { } file, Line: var line }
            ? $", at {SafeText.Position(file, line)}"
            : "";
        Message = Lines(
            [
                Headline(Depth, call.Obstacle, isEstimate: share > 1 && (isSideCall || call.Depth is null)),
                $"  Cause{place}: {verdict.Message}",
                .. verdict.Advice.Length > 0 ? [$"  Try: {verdict.Advice}"] : Array.Empty<string>(),
                FoldedStack,
                .. FirstAndLast(recorded, members),
                .. Kind == LimitKind.Stack
                    ? Array.Empty<string>()
                    : [$"  {new SettingWords(Refused.Description).ChangeLimit(SettingFor(Kind))}"],
            ]
        );
    }

    /// <summary>For where the stack could not be examined. It says only what the guard knows.</summary>
    public LimitReport(RefusedCall call)
        : base(call.Kind, call.Method)
    {
        var refused = StackEntry.AtStart(call.Method.Description);
        (Method, Depth, Cycle, FoldedStack) = (refused.Name, call.Depth ?? 0, [refused.Name], $"    at {refused}");
        Notes = new(Kind, Method, Depth);
        Message = Lines(
            [$"{Headline(call.Depth, call.Obstacle)} The calls that led here could not be examined.", FoldedStack]
        );
    }

    public string Method { get; }

    public int Depth { get; }

    public IReadOnlyList<string> Cycle { get; }

    public IReadOnlyList<string> Round { get; } = [];

    public string? Cause { get; }

    public GuardNotes Notes { get; }

    public string FoldedStack { get; }

    public string Message { get; }

    /// <summary>
    /// One instance for all refusals that share this report: some handlers check that it stays the same.
    /// It is held weakly, since an exception that was thrown keeps the plug-ins that it passed loaded.
    /// </summary>
    public override Exception Exception => (Exception)(exception.Target ??= new RecursionLimitException(this));

    public static string SettingFor(LimitKind kind) =>
        kind switch
        {
            LimitKind.Depth => "MaxDepth",
            LimitKind.Calls => "MaxCalls",
            _ => "Timeout",
        };

    private static string Lines(string[] lines) => string.Join(Environment.NewLine, lines);

    /// <summary>The first turns often make their calls from other lines than those that repeat.</summary>
    private static List<StackEntry> MiddleTurn(List<StackEntry> path, FoldedPath fold)
    {
        var first = path.GetRange(fold.Start, fold.Length);
        var start = fold.Start + (fold.Repeats / 2 * fold.Length);
        var middle = start + fold.Length < path.Count ? path.GetRange(start, fold.Length) : first;
        return middle.Select(entry => entry.Key).SequenceEqual(first.Select(entry => entry.Key)) ? middle : first;
    }

    /// <summary>A method may recurse from several lines by turns, of which one turn shows only some.</summary>
    private static string OtherLines(StackEntry shown, List<StackEntry> path, List<StackEntry> cycle)
    {
        var lines = path.Skip(path.Count / 4)
            .Take(Math.Min(path.Count / 2, FramesSampled))
            .Where(entry => entry.Key == shown.Key && entry.Line > 0)
            .Select(entry => entry.Line)
            .Except(cycle.Where(entry => entry.Key == shown.Key).Select(entry => entry.Line))
            .OrderBy(line => line)
            .Take(CallerLines)
            .ToList();
        return lines.Count == 0 || shown.Line == 0 ? "" : $", and in other turns {string.Join(", ", lines)}";
    }

    private static IEnumerable<string> Listed(List<StackEntry> entries, int most, Func<StackEntry, string> remark) =>
        entries
            .Take(most)
            .Select(entry => $"    at {entry}{remark(entry)}")
            .Concat(entries.Count > most ? [$"    … and {entries.Count - most} more"] : []);

    private static string[] FirstAndLast(List<PathCall> recorded, HashSet<string> cycle)
    {
        var last = recorded.FindLast(call =>
            call.HasValues && call.State.Readings.Length > 0 && cycle.Contains(call.Method.Name)
        );
        return last is null
            ? []
            : [$"  First call: {recorded.Find(call => call.Method == last.Method)}", $"  Last call:  {last}"];
    }

    private static string[] RoundOf(Runaway runaway, Cause cause)
    {
        var anchor =
            runaway.Methods.Select(method => runaway.SamplesOf(method, 2)).FirstOrDefault(calls => calls.Count == 2) ??
            [
                .. runaway.Methods.Take(1).SelectMany(method => Enumerable.Reverse(runaway.CallsOf(method)).Take(2)),
            ];
        var ends = cause.IsEndless && runaway.Repetition.IsShown ? runaway.Repetition.Calls : [.. anchor];
        var calls =
            ends.Length < 2
                ? []
                : runaway.Path.Skip(ends.Min()).Take(Math.Min(ends.Max() - ends.Min(), LongestRound)).ToList();
        return calls.Exists(call => call.HasValues) ? [.. calls.Select(call => call.WithAllValues())] : [];
    }

    private string Headline(int? knownDepth, string? obstacle, bool isEstimate = false)
    {
        var (method, options) = (SafeText.Escape(Method), Refused.Options);
        var depth = knownDepth is { } known
            ? $" at depth {SafeText.Number(known)}{(isEstimate ? " (an estimate)" : "")}"
            : "";
        var headline = Kind switch
        {
            LimitKind.Stack => $"{method} was about to overflow the stack{depth}.",
            LimitKind.Depth => $"{method} reached depth {SafeText.Number(Depth)}, past MaxDepth={options.MaxDepth}.",
            LimitKind.Calls => $"{method} used up MaxCalls={options.MaxCalls}{depth}.",
            _ => $"{method} ran past Timeout={options.TimeoutMilliseconds}ms{depth}.",
        };
        return obstacle is null ? headline : $"{headline} {SafeText.Escape(obstacle)}";
    }
}
