using RecursionWeaver.Analysis;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Exports;

/// <summary>A Graphviz graph, with a node for each call and children in call order.</summary>
internal static class DotExport
{
    private const int LabelLength = 120;

    public static void Write(TraceFile trace, IEnumerable<CallEvent> events, Stream output)
    {
        using var dot = new StreamWriter(output, leaveOpen: true) { NewLine = "\n" };
        dot.WriteLine($"digraph \"{Quoted(SafeText.Escape(trace.ProcessName))}\" {{");
        dot.WriteLine("  graph [ordering=out];");
        dot.WriteLine("  node [shape=box, style=rounded, fontname=monospace];");
        var isFirst = true;
        foreach (var next in events)
        {
            var call = next.Call;
            if (next.IsExit)
            {
                var look =
                    call.Error is not null ? ", color=red, fontcolor=red"
                    : call.Outcome == CallOutcome.Unfinished ? ", style=\"rounded,dashed\""
                    : "";
                var activity = call is { Parent: null, Activity: { } stamp } ? $"{stamp}\\n" : "";
                dot.WriteLine(
                    $"  c{call.Id} [label=\"{activity}{Quoted(call.CallText)}\\n{Quoted(call.EndingText)}\"{look}];"
                );
            }
            else if (call.Parent is { } parent && !isFirst)
            {
                dot.WriteLine($"  c{parent.Id} -> c{call.Id};");
            }

            isFirst = false;
        }

        dot.WriteLine("}");
    }

    /// <summary>Graphviz reads backslash escapes and HTML entities even in a plain label.</summary>
    private static string Quoted(string text) =>
        SafeText
            .Shorten(text, LabelLength)
            .Replace(@"\", @"\\", StringComparison.Ordinal)
            .Replace("\"", "\\\"", StringComparison.Ordinal)
            .Replace("&", "&amp;", StringComparison.Ordinal);
}
