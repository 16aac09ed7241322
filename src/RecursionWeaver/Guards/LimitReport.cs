using RecursionWeaver.Counting;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

/// <summary>The text and facts of a <see cref="RecursionLimitException"/>. It fits a screen at any depth.</summary>
internal sealed class LimitReport : Breach
{
    private const int CycleLines = 10;
    private const int CallerLines = 4;
    private const int LeastTurnsToBlame = 10;

    private readonly WeakReference exception = new(null);

    public LimitReport(LimitKind kind, WovenMethod refused, int? depth, List<PathStep> path, List<PathCall> recorded)
        : base(kind, refused)
    {
        var names = path.ConvertAll(step => step.Name);
        var fold = FoldedPath.Of(names, kind == LimitKind.Stack ? null : refused.Description.Name);
        var cycle = path.GetRange(fold.Start, fold.Length);
        var members = new HashSet<string>(cycle.Select(step => step.Name));
        var callers = path.Take(names.FindIndex(members.Contains)).Reverse().ToList();

        // The stack often runs out in a side call, which is not to blame.
        var isSideCall =
            kind == LimitKind.Stack && fold.Repeats >= LeastTurnsToBlame && !members.Contains(refused.Description.Name);
        Method = isSideCall ? (cycle.Find(step => step.IsWoven) ?? cycle[0]).Name : refused.Description.Name;
        Depth = (isSideCall ? null : depth) ?? (names.Count(name => name == Method) - 1);
        Cycle = cycle.ConvertAll(step => step.Name).AsReadOnly();
        FoldedStack = Lines([
            $"  Cycle, {SafeText.Counted(fold.Repeats, "time")}:",
            .. Listed(cycle, CycleLines),
            .. callers.Count > 0 ? ["  Called from:", .. Listed(callers, CallerLines)] : Array.Empty<string>(),
        ]);
        Message = Lines([Headline(refused), FoldedStack, .. FirstAndLast(recorded, members), $"  {Advice}", .. TracingNote(recorded)]);
    }

    public string Method { get; }

    public int Depth { get; }

    public IReadOnlyList<string> Cycle { get; }

    public string FoldedStack { get; }

    public string Message { get; }

    /// <summary>
    /// One instance for all refusals that share this report: some handlers check that it stays the same.
    /// It is held weakly, since an exception that was thrown keeps the plug-ins that it passed loaded.
    /// </summary>
    public override Exception Exception => (Exception)(exception.Target ??= new RecursionLimitException(this));

    private string Advice =>
        Kind == LimitKind.Stack
            ? "If the input is really this deep, use a thread with a larger stack. "
                + "To stop sooner, set MaxDepth in FodyWeavers.xml (--max-depth for rweave)."
            : $"To change the limit, set {SettingFor(Kind)} in FodyWeavers.xml or on [Recursive] ({Option} for rweave).";

    private string Option =>
        Kind switch
        {
            LimitKind.Depth => "--max-depth",
            LimitKind.Calls => "--max-calls",
            _ => "--timeout",
        };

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

    private string[] TracingNote(List<PathCall> recorded) =>
        Kind == LimitKind.Stack && recorded.Count >= LeastTurnsToBlame
            ? [
                "  Tracing makes each call use more stack, so this may have fitted without it. "
                    + "To find out, set Mode=\"Guard\" in FodyWeavers.xml (--mode guard for rweave).",
            ]
            : [];

    private string Headline(WovenMethod refused)
    {
        var method = SafeText.Escape(Method);
        var depth = SafeText.Number(Depth);
        return Kind switch
        {
            LimitKind.Stack => $"{method} was about to overflow the stack at depth {depth}.",
            LimitKind.Depth => $"{method} reached depth {depth}, past MaxDepth={refused.Options.MaxDepth}.",
            LimitKind.Calls => $"{method} used up MaxCalls={refused.Options.MaxCalls} at depth {depth}.",
            _ => $"{method} ran past Timeout={refused.Options.TimeoutMilliseconds}ms at depth {depth}.",
        };
    }
}
