using System.Globalization;
using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;
using Spectre.Console;

namespace RecursionWeaver.Cli.Reports;

internal static class SummaryReport
{
    public static void Print(TraceFile trace, IAnsiConsole console, int mostMethods = int.MaxValue)
    {
        var all = trace.Statistics;
        console.Write(
            new Paragraph(
                $"{SafeText.Escape(trace.ProcessName)}: {SafeText.Counted(all.TotalCalls, "call")}, greatest depth "
                    + $"{SafeText.Number(all.MaxDepth)}, "
                    + $"{SafeText.Number(all.FailedCalls)} failed, {SafeText.Counted(all.Threads, "thread")}\n",
                new Style(decoration: Decoration.Bold)
            )
        );
        foreach (var caveat in Caveats(trace))
        {
            console.Write(new Paragraph($"{SafeText.Escape(caveat)}\n", new Style(Color.Yellow)));
        }

        if (all.Methods.Count > 0)
        {
            console.WriteLine();
            PrintTable(all.Methods.Take(mostMethods), console);
            if (all.Methods.Take(mostMethods).Any(method => method.IsTimeEstimated))
            {
                console.WriteLine(
                    "A time with ~ is an estimate: the calls were too many and too fast to time each one."
                );
            }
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
    public static IEnumerable<string> Caveats(TraceFile trace)
    {
        var all = trace.Statistics;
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

    public static void Write(TraceFile trace, Utf8JsonWriter json)
    {
        var all = trace.Statistics;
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
        json.WriteObjects("methods", all.Methods, method =>
        {
            json.WriteText("name", method.Name);
            json.WriteNumber("calls", method.Calls);
            json.WriteNumber("failedCalls", method.FailedCalls);
            json.WriteNumber("maxDepth", method.MaxDepth);
            if (method.IsTimed)
            {
                json.WriteNumber("totalMs", method.TotalTime.TotalMilliseconds);
                json.WriteNumber("selfMs", method.SelfTime.TotalMilliseconds);
                json.WriteEstimated(method.IsTimeEstimated);
            }
        });
        json.WriteTexts("problems", trace.Problems);
    }

    /// <summary>The name comes last and unpadded, so that one long name does not wrap every line.</summary>
    private static void PrintTable(IEnumerable<MethodStatistics> methods, IAnsiConsole console)
    {
        List<string[]> rows =
        [
            ["Calls", "Depth", "Failed", "Total", "Self", "Method"],
            .. methods.Select(Cells),
        ];
        var widths = rows[0]
            .Select((_, column) => column == rows[0].Length - 1 ? 0 : rows.Max(row => row[column].Length))
            .ToList();
        foreach (var row in rows)
        {
            var line = string.Join("  ", row.Zip(widths, (cell, width) => cell.PadLeft(width)));
            console.Write(
                new Paragraph($"{line}\n", new Style(decoration: row == rows[0] ? Decoration.Dim : Decoration.None))
            );
        }
    }

    private static string[] Cells(MethodStatistics method) =>
        [
            SafeText.Number(method.Calls),
            SafeText.Number(method.MaxDepth),
            SafeText.Number(method.FailedCalls),
            method.IsTimed ? Time(method.TotalTime, method) : "-",
            method.IsTimed ? Time(method.SelfTime, method) : "-",
            SafeText.Escape(SafeText.Shorten(method.Name, 300)),
        ];

    private static string Time(TimeSpan time, MethodStatistics method) =>
        (method.IsTimeEstimated ? "~" : "")
        + time.TotalMilliseconds switch
        {
            >= 1000 => string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:N2} s"),
            >= 1 => string.Create(CultureInfo.InvariantCulture, $"{time.TotalMilliseconds:N1} ms"),
            _ => string.Create(CultureInfo.InvariantCulture, $"{time.TotalMicroseconds:N1} µs"),
        };
}
