using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Growth;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;
using Spectre.Console;

namespace RecursionWeaver.Cli.Reports;

internal sealed class SummaryReport(TraceFile trace, TraceStatistics all)
{
    /// <summary>Whether only the calls that match a condition were counted.</summary>
    public bool IsFiltered { get; init; }

    public Dictionary<string, MethodGrowth>? Growth { get; init; }

    public void Print(IAnsiConsole console, int mostMethods = int.MaxValue)
    {
        console.Write(
            new Paragraph(
                $"{SafeText.Escape(trace.ProcessName)}: {SafeText.Counted(all.TotalCalls, IsFiltered ? "matching call" : "call")}, greatest depth "
                    + $"{SafeText.Number(all.MaxDepth)}, "
                    + $"{SafeText.Number(all.FailedCalls)} failed, {SafeText.Counted(all.Threads, "thread")}\n",
                new Style(decoration: Decoration.Bold)
            )
        );
        foreach (var caveat in Caveats(trace, all))
        {
            console.Write(new Paragraph($"{SafeText.Escape(caveat)}\n", new Style(Color.Yellow)));
        }

        if (all.Methods.Count > 0)
        {
            console.WriteLine();
            MethodRows.Print(
                ["Calls", "Depth", "Failed", "Total", "Self"],
                all.Methods.Take(mostMethods).Select(method => (method.Name, Cells(method))),
                console
            );
        }

        if (Growth is not null && all.Methods.Count > 0)
        {
            PrintGrowth(Growth, console);
        }

        if (all.Methods.Count > mostMethods)
        {
            console.WriteLine(
                $"… and {SafeText.Counted(all.Methods.Count - mostMethods, "more method")}; 'rweave summary' "
                    + "lists them all."
            );
        }
    }

    /// <summary>What a reader of any report should know about the trace.</summary>
    public static IEnumerable<string> Caveats(TraceFile trace, TraceStatistics all)
    {
        string?[] caveats =
        [
            trace.IsClosed ? null : $"The trace is incomplete: {FindingsReport.NotClosed}.",
            trace.HasOnlyFailures ? "Only the outermost calls that failed were kept." : null,
            all.UnfinishedCalls == 0 ? null : $"{SafeText.Counted(all.UnfinishedCalls, "call")} never ended.",
            all.DroppedCalls == 0
                ? null
                : $"{SafeText.Counted(all.DroppedCalls, "call")} dropped, by the size cap or by damage.",
        ];
        return caveats.OfType<string>().Concat(trace.Problems);
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteNumber("totalCalls", all.TotalCalls);
        json.WriteNumber("maxDepth", all.MaxDepth);
        json.WriteStartObject("callsByName");
        foreach (var method in all.Methods)
        {
            json.WriteNumber(method.Name, method.Calls);
        }

        json.WriteEndObject();
        json.WriteNumber("failedCalls", all.FailedCalls);
        json.WriteBoolean("complete", all.IsComplete);
        json.WriteNumber("unfinishedCalls", all.UnfinishedCalls);
        json.WriteNumber("droppedCalls", all.DroppedCalls);
        json.WriteNumber("threads", all.Threads);
        json.WriteObjects(
            "methods",
            all.Methods,
            method =>
            {
                json.WriteText("name", method.Name);
                WriteNumbers(method, json);
                if (Growth is not null)
                {
                    WriteGrowth(Growth.GetValueOrDefault(method.Name), json);
                }
            }
        );
        json.WriteTexts("problems", trace.Problems);
    }

    public static void WriteNumbers(MethodStatistics method, Utf8JsonWriter json)
    {
        json.WriteNumber("calls", method.Calls);
        json.WriteNumber("failedCalls", method.FailedCalls);
        json.WriteNumber("maxDepth", method.MaxDepth);
        if (method.IsTimed)
        {
            json.WriteNumber("totalMs", method.TotalTime.TotalMilliseconds);
            json.WriteNumber("selfMs", method.SelfTime.TotalMilliseconds);
            json.WriteEstimated(method.IsTimeEstimated);
        }
    }

    /// <param name="growth">Null for a method none of whose calls has returned.</param>
    /// <param name="json">Where it goes.</param>
    private static void WriteGrowth(MethodGrowth? growth, Utf8JsonWriter json)
    {
        json.WriteStartObject("growth");
        json.WriteString("order", growth?.OrderWord ?? "unknown");
        json.WriteText("size", growth?.Size?.Name);
        json.WriteString("measure", growth is { Order: not Order.Unknown } ? growth.MeasureWord : null);
        json.WriteText("text", growth?.Text ?? "None of its calls has returned.");
        json.WriteEndObject();
    }

    private void PrintGrowth(Dictionary<string, MethodGrowth> growth, IAnsiConsole console)
    {
        var sized = all
            .Methods.Select(method => growth.GetValueOrDefault(method.Name))
            .Where(one => one?.Size is not null)
            .ToList();
        console.WriteLine();
        foreach (var method in sized.OrderByDescending(one => one!.Order))
        {
            console.Write(new Paragraph($"{method!.Text}\n", method.IsSlow ? new Style(Color.Yellow) : Style.Plain));
        }

        if (all.Methods.Count > sized.Count)
        {
            console.WriteLine(
                $"The growth of {SafeText.Counted(all.Methods.Count - sized.Count, sized.Count > 0 ? "other method" : "method")} is unknown: no size shrinks from call to call, or no call has returned."
            );
        }
    }

    private static string[] Cells(MethodStatistics method) =>
        [
            SafeText.Number(method.Calls),
            SafeText.Number(method.MaxDepth),
            SafeText.Number(method.FailedCalls),
            MethodRows.Time(method.TotalTime, method),
            MethodRows.Time(method.SelfTime, method),
        ];
}
