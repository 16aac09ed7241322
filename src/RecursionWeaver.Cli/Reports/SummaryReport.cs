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
        console.Write(new Paragraph(
            $"{SafeText.Escape(trace.ProcessName)}: {SafeText.Counted(all.TotalCalls, "call")}, greatest depth {SafeText.Number(all.MaxDepth)}, "
                + $"{SafeText.Number(all.FailedCalls)} failed, {SafeText.Counted(all.Threads, "thread")}\n",
            new Style(decoration: Decoration.Bold)));
        foreach (var caveat in Caveats(trace))
        {
            console.Write(new Paragraph($"{SafeText.Escape(caveat)}\n", new Style(Color.Yellow)));
        }

        if (all.Methods.Count > 0)
        {
            console.WriteLine();
            console.Write(Table(all.Methods.Take(mostMethods)));
        }

        if (all.Methods.Count > mostMethods)
        {
            console.WriteLine($"… and {SafeText.Counted(all.Methods.Count - mostMethods, "more method")}; 'rweave summary' lists them all.");
        }
    }

    /// <summary>What a reader of any report should know about the trace.</summary>
    public static IEnumerable<string> Caveats(TraceFile trace)
    {
        var all = trace.Statistics;
        string?[] caveats =
        [
            trace.IsClosed ? null : "The trace is incomplete: the process died or is still running.",
            all.UnfinishedCalls == 0 ? null : $"{SafeText.Counted(all.UnfinishedCalls, "call")} never ended.",
            all.DroppedCalls == 0 ? null : $"{SafeText.Counted(all.DroppedCalls, "call")} dropped, by the size cap or by damage.",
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
            }
        });
        json.WriteTexts("problems", trace.Problems);
    }

    private static Table Table(IEnumerable<MethodStatistics> methods)
    {
        var table = new Table().NoBorder();
        foreach (var heading in (string[])["Calls", "Depth", "Failed", "Total", "Self"])
        {
            table.AddColumn(new TableColumn(heading).RightAligned().PadRight(2));
        }

        table.AddColumn("Method");
        foreach (var method in methods)
        {
            string[] cells =
            [
                SafeText.Number(method.Calls),
                SafeText.Number(method.MaxDepth),
                SafeText.Number(method.FailedCalls),
                method.IsTimed ? Time(method.TotalTime) : "-",
                method.IsTimed ? Time(method.SelfTime) : "-",
                SafeText.Escape(SafeText.Shorten(method.Name, 300)),
            ];
            table.AddRow(cells.Select(cell => new Spectre.Console.Text(cell)));
        }

        return table;
    }

    private static string Time(TimeSpan time) => time.TotalMilliseconds switch
    {
        >= 1000 => string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:N2} s"),
        >= 1 => string.Create(CultureInfo.InvariantCulture, $"{time.TotalMilliseconds:N1} ms"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{time.TotalMicroseconds:N1} µs"),
    };
}
