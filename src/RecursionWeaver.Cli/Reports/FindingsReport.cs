using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;
using Spectre.Console;

namespace RecursionWeaver.Cli.Reports;

internal static class FindingsReport
{
    private const int LineLength = 100;

    public static void Print(IReadOnlyList<Finding> findings, IAnsiConsole console)
    {
        if (findings.Count == 0)
        {
            console.WriteLine("No findings.");
        }

        foreach (var finding in findings)
        {
            var colour = finding.Severity == Severity.Error ? Color.Red : Color.Blue;
            console.Write(
                new Paragraph()
                    .Append(finding == findings[0] ? "" : "\n")
                    .Append($"{finding.Level} {finding.Kind}", new Style(colour, decoration: Decoration.Bold))
                    .Append($" in {finding.Place}\n  {finding.Message}\n")
            );
            if (finding.Cycle.Count > 0)
            {
                console.WriteLine($"  Cycle: {CycleText(finding.Cycle)}");
            }

            foreach (var call in finding.Evidence)
            {
                var ending = call.Error is null && call.HasEnded ? $" {call.EndingText}" : "";
                var receiver = call is { Receiver: { } self, Arguments.Count: > 0 }
                    ? $"{ValueText.Heading(self)}."
                    : "";
                console.WriteLine(
                    $"  #{call.Id} at depth {SafeText.Number(call.Depth)}: "
                        + $"{SafeText.Shorten(receiver + call.CallText + ending, 200)}"
                );
            }

            console.Write(new Paragraph().Append("  Try: ", new Style(Color.Green)).Append($"{finding.Advice}\n"));
        }
    }

    public static void Write(IReadOnlyList<Finding> findings, Utf8JsonWriter json) =>
        json.WriteObjects("findings", findings, finding =>
        {
            json.WriteString("kind", finding.Kind);
            json.WriteString("severity", finding.Level);
            json.WriteNumber("call", finding.Call.Id);
            json.WriteText("method", finding.Method);
            json.WriteNumber("depth", finding.Call.Depth);
            json.WriteText("text", finding.Call.ToString());
            json.WriteSource(finding.File, finding.Line);
            json.WriteNumber("count", finding.Count);
            json.WriteText("message", finding.Message);
            json.WriteText("advice", finding.Advice);
            json.WriteTexts("cycle", finding.Cycle);
            json.WriteObjects("evidence", finding.Evidence, json.WriteMention);
            if (finding.SavedCalls is { } saved)
            {
                json.WriteNumber("savedCalls", saved);
            }
        });

    /// <summary>Where the full names would not fit a line, each keeps only its type.</summary>
    private static string CycleText(IReadOnlyList<string> methods)
    {
        var fits = methods.Sum(name => name.Length) <= LineLength;
        var names = fits ? methods : methods.Select(name => string.Join('.', name.Split('.').TakeLast(2)));
        return SafeText.Escape(SafeText.Shorten(string.Join(" → ", names), 6 * LineLength));
    }
}
