using RecursionWeaver.Recording;
using RecursionWeaver.Text;

namespace RecursionWeaver.Guards;

/// <summary>The text and facts of a <see cref="RecursionLimitException"/>. It fits a screen at any depth.</summary>
internal sealed class LimitReport
{
    private const int CycleLines = 10;
    private const int CallerLines = 4;
    private const int LeastTurnsToBlame = 10;

    public LimitReport(LimitKind kind, Site site, int? depth, List<PathStep> path, List<OpenCall> recorded)
    {
        var names = path.ConvertAll(step => step.Name);
        var fold = FoldedPath.Of(names, kind == LimitKind.Stack ? null : site.Method.Name);
        var cycle = path.GetRange(fold.Start, fold.Length);
        var members = new HashSet<string>(cycle.Select(step => step.Name));
        var callers = path.Take(names.FindIndex(members.Contains)).Reverse().ToList();

        // The stack often runs out in a side call, which is not to blame.
        var isSideCall =
            kind == LimitKind.Stack && fold.Repeats >= LeastTurnsToBlame && !members.Contains(site.Method.Name);
        Kind = kind;
        Refused = site;
        Method = isSideCall ? (cycle.Find(step => step.IsWoven) ?? cycle[0]).Name : site.Method.Name;
        Depth = (isSideCall ? null : depth) ?? (names.Count(name => name == Method) - 1);
        Cycle = cycle.ConvertAll(step => step.Name).AsReadOnly();
        FoldedStack = Lines([
            $"  Cycle, {SafeText.Counted(fold.Repeats, "time")}:",
            .. Listed(cycle, CycleLines),
            .. callers.Count > 0 ? ["  Called from:", .. Listed(callers, CallerLines)] : Array.Empty<string>(),
        ]);
        Message = Lines([Headline(site), FoldedStack, .. FirstAndLast(recorded, members), $"  {Advice}"]);
    }

    public LimitKind Kind { get; }

    public Site Refused { get; }

    public string Method { get; }

    public int Depth { get; }

    public IReadOnlyList<string> Cycle { get; }

    public string FoldedStack { get; }

    public string Message { get; }

    /// <summary>
    /// One instance for all refusals that share this report: some handlers check that it stays the same.
    /// </summary>
    public RecursionLimitException Exception => field ??= new RecursionLimitException(this);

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

    private static string[] FirstAndLast(List<OpenCall> recorded, HashSet<string> cycle)
    {
        var last = recorded.FindLast(call => call.HasArguments && cycle.Contains(call.Site.Method.Name));
        return last is null
            ? []
            : [$"  First call: {recorded.Find(call => call.Site == last.Site)}", $"  Last call:  {last}"];
    }

    private string Headline(Site site)
    {
        var method = SafeText.Escape(Method);
        var depth = SafeText.Number(Depth);
        return Kind switch
        {
            LimitKind.Stack => $"{method} was about to overflow the stack at depth {depth}.",
            LimitKind.Depth => $"{method} reached depth {depth}, past MaxDepth={site.Options.MaxDepth}.",
            LimitKind.Calls => $"{method} used up MaxCalls={site.Options.MaxCalls} at depth {depth}.",
            _ => $"{method} ran past Timeout={site.Options.TimeoutMilliseconds}ms at depth {depth}.",
        };
    }
}
