using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Analysis.Growth;
using RecursionWeaver.Analysis.Statistics;
using RecursionWeaver.Cli.Exports;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Cli.Reports;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Viewer;

/// <summary>The JSON that the page reads: the calls as columns, in tree order, and each distinct text once.</summary>
/// <param name="trace">The trace.</param>
/// <param name="scope">What to show of it, or null for all.</param>
/// <param name="room">The most calls to show, besides those on the paths to findings.</param>
internal sealed class PageData(TraceFile trace, PageScope? scope, long room = 1_200_000)
{
    /// <summary>
    /// Past this many characters the page gives up its value tables, and past twice as many its arguments.
    /// </summary>
    private const long TextRoom = 40_000_000;

    private readonly List<Row> rows = [];
    private readonly Dictionary<string, int> texts = new() { [""] = 0 };
    private readonly Dictionary<TracedMethod, int> methods = [];
    private long textLength;
    private long leftOut;

    public void Write(Stream output)
    {
        var diagnosis = trace.Diagnose(withPassed: false);
        var findings = diagnosis.Findings;
        var pruning = new Pruning(
            scope is not null ? CallsByDepth(scope) : trace.Statistics.CallsByDepth,
            findings.SelectMany(finding => finding.Evidence.Append(finding.Call)),
            room
        );
        Collect(pruning);

        using var json = JsonOutput.Create(output);
        json.WriteStartObject();
        json.WriteString("process", SafeText.Escape(trace.ProcessName));
        json.WriteString("started", trace.StartedUtc);
        json.WriteNumber("totalCalls", trace.Statistics.TotalCalls);
        json.WriteNumber("maxDepth", trace.Statistics.MaxDepth);
        json.WriteNumber("failedCalls", trace.Statistics.FailedCalls);
        json.WriteNumber("unfinishedCalls", trace.Statistics.UnfinishedCalls);
        json.WriteNumber("leftOut", leftOut);
        json.WriteBoolean("hasGaps", trace.Statistics.DroppedCalls > 0);
        json.WriteBoolean("lacksValues", textLength > TextRoom);
        json.WriteTexts("notices", SummaryReport.Caveats(trace, trace.Statistics).Concat(Omissions(pruning)));
        json.WriteObjects(
            "findings",
            findings,
            finding =>
            {
                FindingsReport.Write(finding, json);
                json.WriteText("activity", finding.Call.Activity?.ToString());
                json.WriteTexts(
                    "round",
                    finding.Explanation is { } explanation ? RoundReport.Lines(explanation, isWhole: true) : []
                );
                json.WriteTexts("source", SourceExcerpt.Of(finding));
            }
        );
        json.WriteObjects(
            "methods",
            methods.Keys,
            method =>
            {
                json.WriteString("name", SafeText.Escape(method.Description.Name));
                json.WriteString("shortName", SafeText.Escape(method.Description.ShortName));
                json.WriteSource(method.Description.File, method.Description.Line);
                json.WriteBoolean("isGap", method.IsGap);
            }
        );
        json.WriteObjects(
            "growth",
            diagnosis.Growth.Where(one => one.Curve is { Points.Count: > 1 }).OrderByDescending(one => one.Order),
            one => WriteGrowth(one, json)
        );
        json.WriteTexts("texts", texts.Keys);
        WriteColumns(json);
        json.WriteEndObject();
    }

    private static void WriteGrowth(MethodGrowth growth, Utf8JsonWriter json)
    {
        json.WriteString("method", SafeText.Escape(growth.Method.Description.Name));
        json.WriteString("text", growth.Text);
        json.WriteString("size", SafeText.Escape(growth.Size!.Name));
        json.WriteString("measure", growth.MeasureWord);
        json.WriteBoolean("isSlow", growth.IsSlow);
        json.WriteObjects(
            "points",
            growth.Curve!.Points,
            point =>
            {
                json.WriteNumber("size", point.Size);
                json.WriteNumber("cost", point.Cost);
            }
        );
    }

    private static List<long> CallsByDepth(PageScope scope)
    {
        var counter = new CallCounter();
        foreach (var next in scope.Events.Where(next => !next.IsExit && scope.Includes(next.Call)))
        {
            counter.CountAt(next.Call.Depth, 1);
        }

        return counter.CallsByDepth;
    }

    private static State StateOf(CallNode call) =>
        call.Error is not null ? State.Failed
        : call.Outcome is CallOutcome.Unfinished or CallOutcome.Unknown ? State.Open
        : State.Ended;

    private IEnumerable<string> Omissions(Pruning pruning)
    {
        if (scope?.Root is { } root)
        {
            yield return $"This page shows only call #{root} and the calls below it.";
        }

        if (scope?.Where is var (condition, matches))
        {
            yield return $"This page shows only the calls where {SafeText.Escape(condition)}, and their ancestors. "
                + $"It holds {SafeText.Number(rows.Count(row => row.IsMatch))} of those {SafeText.Number(matches.Count)}, marked with ◀.";
        }
        else if (leftOut > 0)
        {
            yield return $"{SafeText.Counted(leftOut, "call")} at depth {SafeText.Number(pruning.Depth)} and below "
                + "are left out of this page; "
                + "the paths to the findings are kept. To see any subtree, run: rweave view --root <id>";
        }

        if (textLength > TextRoom)
        {
            yield return "The values of later calls are left out, for size. To see them, run: rweave view --root <id>";
        }
    }

    private void Collect(Pruning pruning)
    {
        var timeline = new Timeline();
        var path = new Stack<int>();
        var hiddenLevels = 0;

        // Calls end innermost first, so an exception began in the first call that it left.
        var exceptions = new HashSet<int>();
        foreach (var next in Trees.InTreeOrder(scope?.Events ?? trace.ReadEvents(pruning)))
        {
            var (call, now) = (next.Call, (long)(timeline.Advance(next) * 10));
            var isOrigin = next.IsExit && call.Error is { } error && exceptions.Add(error.Identity);
            if (next.IsExit)
            {
                LeaveOut(call.Skipped.Calls, path);
            }

            if (next.IsExit && call.Parent is null)
            {
                exceptions.Clear();
            }

            if (next.IsExit && hiddenLevels > 0)
            {
                hiddenLevels--;
            }
            else if (next.IsExit)
            {
                Finish(path.Pop(), call, now, isOrigin);
            }
            else if (hiddenLevels > 0 || scope?.Includes(call) == false || !pruning.Keeps(call))
            {
                hiddenLevels++;
                LeaveOut(call.IsGap ? 0 : 1, path);
            }
            else
            {
                methods.TryAdd(call.Method, methods.Count);
                path.Push(rows.Count);
                rows.Add(
                    new Row
                    {
                        Id = call.Id,
                        Depth = call.Depth,
                        Method = methods[call.Method],
                        Thread = call.ThreadId,
                        Start = now,
                    }
                );
            }
        }
    }

    private void LeaveOut(long calls, Stack<int> path)
    {
        leftOut += calls;
        if (calls > 0 && path.TryPeek(out var parent))
        {
            rows[parent] = rows[parent] with { Hidden = rows[parent].Hidden + calls };
        }
    }

    private void Finish(int row, CallNode call, long now, bool isOrigin) =>
        rows[row] = rows[row] with
        {
            Width = now - rows[row].Start,
            Duration = call.IsTimed ? call.Duration.Ticks : -1,
            IsEstimated = call.IsTimeEstimated,
            Activity = call is { Parent: null, Activity: { } activity } ? Intern(2 * TextRoom, activity.ToString) : 0,
            State = isOrigin ? State.Origin : StateOf(call),
            ThrowLine = isOrigin ? call.ThrowLine : 0,
            IsMatch = scope?.Where?.Matches.Mark(call) == true,
            Arguments = Intern(2 * TextRoom, () => TreeText.Arguments(call.Method.Description, call.Entry)),
            Ending = Intern(2 * TextRoom, () => call.EndingText),
            Values = Intern(TextRoom, () => ValueRows.Of(call)),
        };

    private int Intern(long limit, Func<string> make)
    {
        var text = textLength > limit ? "" : make();
        textLength += texts.TryAdd(text, texts.Count) ? text.Length : 0;
        return texts[text];
    }

    private void WriteColumns(Utf8JsonWriter json)
    {
        // Columns that mostly rise are stored as differences, which compress far better.
        void Column(string name, Func<Row, long> value, bool asSteps = false)
        {
            json.WriteStartArray(name);
            var previous = 0L;
            foreach (var current in rows.Select(value))
            {
                json.WriteNumberValue(current - previous);
                previous = asSteps ? current : 0;
                json.FlushIfFull();
            }

            json.WriteEndArray();
        }

        Column("idSteps", row => row.Id, asSteps: true);
        Column("depthSteps", row => row.Depth, asSteps: true);
        Column("startSteps", row => row.Start, asSteps: true);
        Column("width", row => row.Width);
        Column("duration", row => row.Duration);
        Column("estimated", row => row.IsEstimated ? 1 : 0);
        Column("activity", row => row.Activity);
        Column("method", row => row.Method);
        Column("thread", row => row.Thread);
        Column("state", row => (long)row.State);
        Column("hidden", row => row.Hidden);
        Column("arguments", row => row.Arguments);
        Column("ending", row => row.Ending);
        Column("values", row => row.Values);
        Column("throwLine", row => row.ThrowLine);
        Column("match", row => row.IsMatch ? 1 : 0);
    }

    /// <summary>In the order of <c>STATE_CLASSES</c> in the page's script.</summary>
    private enum State
    {
        Ended,
        Failed,
        Open,

        /// <summary>Failed, with an exception that began in it.</summary>
        Origin,
    }

    /// <summary>Times are in tenths of a microsecond. The last four are numbers of texts.</summary>
    private readonly record struct Row(
        long Id,
        int Depth,
        int Method,
        int Thread,
        long Start,
        long Width,
        long Duration,
        bool IsEstimated,
        State State,
        long Hidden,
        int ThrowLine,
        bool IsMatch,
        int Activity,
        int Arguments,
        int Ending,
        int Values
    );
}
