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

    private readonly WeakReference exception = new(null);

    /// <param name="call">The refused call.</param>
    /// <param name="stack">The calls on the stack.</param>
    /// <param name="recorded">The traced calls that are open, outermost first.</param>
    /// <param name="share">How many times larger all the recursion's stacks are than the one that was walked.</param>
    public LimitReport(RefusedCall call, CallPath stack, List<PathCall> recorded, double share = 1)
        : base(call.Kind, call.Method)
    {
        var path = stack.Steps;
        var (names, refused) = (path.ConvertAll(step => step.Name), call.Method.Description.Name);
        var fold = FoldedPath.Of(names, Kind == LimitKind.Stack ? null : refused);
        var cycle = path.GetRange(fold.Start, fold.Length);
        var turnsLeftOut = stack.LeftOut(cycle[0].Name) / cycle.Count(step => step.Name == cycle[0].Name);
        var members = new HashSet<string>(cycle.Select(step => step.Name));
        var callers = path.Take(names.FindIndex(members.Contains)).Reverse().ToList();

        // The stack often runs out in a side call, which is not to blame.
        var isSideCall = Kind == LimitKind.Stack && fold.Repeats >= LeastTurnsToBlame && !members.Contains(refused);
        Method = isSideCall ? (cycle.Find(step => step.Woven is not null) ?? cycle[0]).Name : refused;
        Depth =
            (isSideCall ? null : call.Depth)
            ?? (int)(share * (names.Count(name => name == Method) + stack.LeftOut(Method) - 1));
        Cycle = cycle.ConvertAll(step => step.Name).AsReadOnly();
        Verdict = Causes.Of(call, path, recorded, cycle, fold.Repeats + turnsLeftOut);
        FoldedStack = Lines([
            $"  Cycle, {SafeText.Counted((long)(share * (fold.Repeats + turnsLeftOut)), "time")}:",
            .. Listed(cycle, CycleLines),
            .. callers.Count > 0 ? ["  Called from:", .. Listed(callers, CallerLines)] : Array.Empty<string>(),
        ]);
        var place = Verdict.File is { } file ? $", at {SafeText.Position(file, Verdict.Line)}" : "";
        Message = Lines([
            Headline() + (call.Obstacle is null ? "" : $" {SafeText.Escape(call.Obstacle)}"),
            $"  Cause{place}: {Verdict.Message}",
            $"  Try: {SettingPlace.AddTo(Verdict.Advice, call.Method.Description)}",
            FoldedStack,
            .. FirstAndLast(recorded, members),
            .. Remark(recorded),
        ]);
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

    private static IEnumerable<string> Listed(List<PathStep> steps, int most) =>
        steps
            .Take(most)
            .Select(step => $"    at {step}")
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

    private string Headline()
    {
        var (method, depth, options) = (SafeText.Escape(Method), SafeText.Number(Depth), Refused.Options);
        return Kind switch
        {
            LimitKind.Stack => $"{method} was about to overflow the stack at depth {depth}.",
            LimitKind.Depth => $"{method} reached depth {depth}, past MaxDepth={options.MaxDepth}.",
            LimitKind.Calls => $"{method} used up MaxCalls={options.MaxCalls} at depth {depth}.",
            _ => $"{method} ran past Timeout={options.TimeoutMilliseconds}ms at depth {depth}.",
        };
    }
}
