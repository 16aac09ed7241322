using RecursionWeaver.Counting;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Guards;

/// <summary>The text and facts of a <see cref="RecursionLimitException"/>. It fits a screen at any depth.</summary>
internal sealed class LimitReport : Breach
{
    public const int LeastTurnsToBlame = 10;

    private const int CycleLines = 10;
    private const int CallerLines = 4;
    private const int FramesSampled = 1000;

    private readonly WeakReference exception = new(null);

    /// <param name="call">The refused call.</param>
    /// <param name="path">The calls on the stack, outermost first, ending with the refused one.</param>
    /// <param name="recorded">The traced calls that are open, outermost first.</param>
    /// <param name="share">How many times larger all the recursion's stacks are than the one that was walked.</param>
    public LimitReport(RefusedCall call, List<PathStep> path, List<PathCall> recorded, double share)
        : base(call.Kind, call.Method)
    {
        var (keys, refused) = (path.ConvertAll(step => step.Key), path[path.Count - 1]);
        var fold = FoldedPath.Of(keys, Kind == LimitKind.Stack ? null : refused.Key);
        var cycle = MiddleTurn(path, fold);
        var members = new HashSet<string>(cycle.Select(step => step.Name));
        var callers = path.Take(keys.FindIndex(key => cycle.Exists(step => step.Key == key))).Reverse().ToList();

        // The stack often runs out in a side call, which is not to blame.
        var isSideCall =
            Kind == LimitKind.Stack && fold.Repeats >= LeastTurnsToBlame && !members.Contains(refused.Name);
        var blamed = isSideCall ? cycle.Find(step => step.Woven is not null) ?? cycle[0] : refused;
        Method = blamed.Name;
        Depth = (isSideCall ? null : call.Depth) ?? (int)(share * (keys.Count(key => key == blamed.Key) - 1));
        Cycle = cycle.ConvertAll(step => step.Name).AsReadOnly();
        Verdict = Causes.Of(call, path, recorded, cycle, fold.Repeats);
        FoldedStack = Lines([
            $"  Cycle, {(share > 1 ? "about " : "")}{SafeText.Counted((long)(share * fold.Repeats), "time")}:",
            .. Listed(cycle, CycleLines, step => OtherLines(step, path, cycle)),
            .. callers.Count > 0 ? ["  Called from:", .. Listed(callers, CallerLines, _ => "")] : Array.Empty<string>(),
        ]);
        var place = Verdict.File is { } file ? $", at {SafeText.Position(file, Verdict.Line)}" : "";
        Message = Lines([
            Headline(Depth, call.Obstacle, isEstimate: share > 1 && (isSideCall || call.Depth is null)),
            $"  Cause{place}: {Verdict.Message}",
            $"  Try: {SettingPlace.AddTo(Verdict.Advice, call.Method.Description)}",
            FoldedStack,
            .. FirstAndLast(recorded, members),
            .. Remark(recorded),
        ]);
    }

    /// <summary>For where the stack could not be examined. It says only what the guard knows.</summary>
    public LimitReport(RefusedCall call)
        : base(call.Kind, call.Method)
    {
        var refused = PathStep.AtStart(call.Method.Description);
        (Method, Depth, Cycle, FoldedStack) = (refused.Name, call.Depth ?? 0, [refused.Name], $"    at {refused}");
        Verdict = new(null, "The calls that led here could not be examined.", "Run it again with a debugger.");
        Message = Lines([$"{Headline(call.Depth, call.Obstacle)} {Verdict.Message}", FoldedStack]);
    }

    public string Method { get; }

    public int Depth { get; }

    public IReadOnlyList<string> Cycle { get; }

    public Verdict Verdict { get; }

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
    private static List<PathStep> MiddleTurn(List<PathStep> path, FoldedPath fold)
    {
        var first = path.GetRange(fold.Start, fold.Length);
        var start = fold.Start + (fold.Repeats / 2 * fold.Length);
        var middle = start + fold.Length < path.Count ? path.GetRange(start, fold.Length) : first;
        return middle.Select(step => step.Key).SequenceEqual(first.Select(step => step.Key)) ? middle : first;
    }

    /// <summary>A method may recurse from several lines by turns, of which one turn shows only some.</summary>
    private static string OtherLines(PathStep shown, List<PathStep> path, List<PathStep> cycle)
    {
        var lines = path.Skip(path.Count / 4)
            .Take(Math.Min(path.Count / 2, FramesSampled))
            .Where(step => step.Key == shown.Key && step.Line > 0)
            .Select(step => step.Line)
            .Except(cycle.Where(step => step.Key == shown.Key).Select(step => step.Line))
            .OrderBy(line => line)
            .Take(CallerLines)
            .ToList();
        return lines.Count == 0 || shown.Line == 0 ? "" : $", and in other turns {string.Join(", ", lines)}";
    }

    private static IEnumerable<string> Listed(List<PathStep> steps, int most, Func<PathStep, string> remark) =>
        steps
            .Take(most)
            .Select(step => $"    at {step}{remark(step)}")
            .Concat(steps.Count > most ? [$"    … and {steps.Count - most} more"] : []);

    private static string[] FirstAndLast(List<PathCall> recorded, HashSet<string> cycle)
    {
        var last = recorded.FindLast(call => call.Bytes.Count > 0 && cycle.Contains(call.Method.Name));
        return last is null
            ? []
            : [$"  First call: {recorded.Find(call => call.Method == last.Method)}", $"  Last call:  {last}"];
    }

    private string[] Remark(List<PathCall> recorded) =>
        Kind != LimitKind.Stack ? [$"  {SettingPlace.OfLimit(SettingFor(Kind), Refused.Description)}"]
        : recorded.Count >= LeastTurnsToBlame && !Verdict.IsEndless
            ? [$"  {SettingPlace.AddTo(Words.TracingUsesStack, Refused.Description)}"]
        : [];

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
