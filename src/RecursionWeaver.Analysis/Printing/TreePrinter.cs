using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Decoding;
using RecursionWeaver.Format;
using RecursionWeaver.Text;

namespace RecursionWeaver.Analysis.Printing;

/// <summary>
/// Writes events in tree order as text. Where a method has recurred a few times, it looks ahead:
/// a subtree that goes on much deeper is folded into one line and its deepest calls.
/// </summary>
internal sealed class TreePrinter(TextWriter output, TreeOptions options)
{
    private const int RepeatsShown = 3;
    private const int LevelsThatFold = 30;
    private const int DeepestShown = 2;
    private const int LookAhead = 2048;
    private const string Mark = "  ◀";

    private readonly Dictionary<TracedMethod, int> onPath = [];

    /// <summary>Events that were looked at and put back.</summary>
    private readonly Stack<CallEvent> putBack = new();

    /// <summary>For each call that is open in the text, whether its first line has the mark of a match.</summary>
    private readonly Stack<bool> marked = new();
    private IEnumerator<CallEvent> source = null!;
    private TracedTest? lastTest;
    private int level;

    public long CallsShown { get; private set; }

    /// <summary>Whether less was shown of some value than was recorded.</summary>
    public bool HasCutValues { get; private set; }

    public void Print(IEnumerable<CallEvent> events)
    {
        var folds = options is { Depth: null, First: null };
        if (folds && options.Where is not null)
        {
            PrintMatches(events);
            return;
        }

        using (source = (folds ? events : TreeFilter.Limit(events, options, NoteLeftOut)).GetEnumerator())
        {
            while (TryTake(out var next))
            {
                var repeats = onPath.GetValueOrDefault(next.Call.Method);
                if (next.IsExit || !folds || repeats < RepeatsShown || !TryFold(next.Call))
                {
                    onPath[next.Call.Method] = repeats + (next.IsExit ? -1 : 1);
                    Write(next);
                }
            }
        }
    }

    private void PrintMatches(IEnumerable<CallEvent> events)
    {
        foreach (var (next, folded) in Chains.Fold(events))
        {
            if (folded is not null)
            {
                WriteFoldLine(folded, folded.Count, folded[0].Id);
            }

            Write(next);
        }
    }

    private bool TryTake(out CallEvent next)
    {
        if (putBack.TryPop(out next))
        {
            return true;
        }

        var more = source.MoveNext();
        next = more ? source.Current : default;
        return more;
    }

    private bool TryFold(CallNode top)
    {
        var seen = new List<CallEvent>();
        var (depth, greatest, calls, deepest) = (1, 1, 1L, top);
        while (depth > 0 && (greatest >= LevelsThatFold || seen.Count < LookAhead) && TryTake(out var next))
        {
            depth += next.IsExit ? -1 : 1;
            calls += next.IsExit ? 0 : 1;
            (greatest, deepest) = depth > greatest ? (depth, next.Call) : (greatest, deepest);
            if (greatest < LevelsThatFold)
            {
                seen.Add(next);
            }
        }

        if (greatest >= LevelsThatFold)
        {
            WriteFold(top, deepest, calls);
            return true;
        }

        seen.Reverse();
        seen.ForEach(putBack.Push);
        return false;
    }

    private void WriteFold(CallNode top, CallNode deepest, long calls)
    {
        var path = deepest.Path()[top.Depth..];
        path.RemoveAll(call => options.Method is { } pattern && !call.Method.IsNamed(pattern));
        WriteFoldLine(path, calls - DeepestShown, top.Id);

        var last = path[^DeepestShown..];
        last.ForEach(call => Write(new CallEvent(call, isExit: false)));
        last.Reverse();
        last.ForEach(call => Write(new CallEvent(call, isExit: true)));
    }

    private void WriteFoldLine(List<CallNode> path, long calls, long root)
    {
        var fold = FoldedPath.Of(path.ConvertAll(call => call.Name));
        var cycle = string.Join(
            " → ",
            path.GetRange(fold.Start, fold.Length).Select(call => call.Method.Description.ShortName)
        );
        output.WriteLine(
            $"{TreeText.Indent(level)}┆ {SafeText.Escape(SafeText.Shorten(cycle, 120))}: "
                + $"{SafeText.Counted(calls, "call")} folded, down to depth "
                + $"{SafeText.Number(path[^1].Depth)} (--root {root})"
        );
    }

    private void Write(CallEvent next)
    {
        var call = next.Call;
        if (next.IsExit)
        {
            var ending = Text(call, static (one, width) => one.EndingWithin(width));
            output.WriteLine(TreeText.Closing(--level, !marked.Pop() && call.IsMatch ? ending + Mark : ending));
            return;
        }

        if (level == 0 && call.Test is { } test && test != lastTest)
        {
            output.WriteLine($"Test {SafeText.Escape((lastTest = test).Name)}:");
        }

        if (level == 0 && call.Activity is { } activity)
        {
            output.WriteLine($"{activity}:");
        }

        CallsShown++;
        marked.Push(call.IsMatch);
        var text = Text(call, static (one, width) => one.CallWithin(width));
        output.WriteLine(
            TreeText.Opening(level++, (options.ShowIds ? $"{text}  #{call.Id}" : text) + (call.IsMatch ? Mark : ""))
        );
    }

    private string Text(CallNode call, Func<CallNode, int, string> within)
    {
        var text = within(call, options.ShowWholeValues ? ValueText.Whole : ValueText.DefaultWidth);
        HasCutValues =
            HasCutValues || (text.Contains('…') && !options.ShowWholeValues && text != within(call, ValueText.Whole));
        return text;
    }

    private void NoteLeftOut(long? calls) =>
        output.WriteLine(
            $"{TreeText.Indent(level)}┆ "
                + $"{(calls is { } count ? SafeText.Counted(count, "call") : "later calls")} not shown"
        );
}
