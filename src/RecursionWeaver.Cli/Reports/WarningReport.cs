using System.Text.Json;
using RecursionWeaver.Auditing;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Reports;

/// <summary>The bugs that the IL alone proves, as a build warns of them.</summary>
internal sealed class WarningReport(List<CodedWarning> warnings)
{
    public bool IsEmpty => warnings.Count == 0;

    public void Print(TextWriter output)
    {
        output.WriteLine($"Warnings: bugs that the IL alone proves ({warnings.Count})");
        foreach (var (code, _, message, advice, at, _) in warnings)
        {
            var place = at.File is null ? "" : $" ({SafeText.Position(at.File, at.Line)})";
            output.WriteLine(SafeText.Escape($"  {code} in {at.Method.Name}{place}: {message} {advice}"));
        }
    }

    public void Write(Utf8JsonWriter json) =>
        json.WriteObjects(
            "warnings",
            warnings,
            warning =>
            {
                json.WriteString("code", warning.Code);
                json.WriteString("kind", warning.Kind);
                json.WriteString("severity", "warning");
                json.WriteText("method", warning.At.Method.Name);
                json.WriteSource(warning.At.File, warning.At.Line);
                json.WriteText("message", warning.Message);
                json.WriteText("advice", warning.Advice);
                json.WriteTexts("cycle", warning.Cycle);
            }
        );
}
