using System.Text.Json;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Cli.Reports;

/// <summary>
/// The groups of methods that call each other. A possible group is listed if it adds to the certain ones.
/// </summary>
internal sealed class CycleReport
{
    private const int MethodsShown = 12;

    private readonly List<(bool IsCertain, List<SourceMethod> Methods)> groups;

    public CycleReport(AnalysedProgram program, RecursiveGroups found)
    {
        IEnumerable<List<SourceMethod>> At(Certainty certainty) =>
            program
                .Methods.GroupBy(method => found.GroupOf(method.Index, certainty))
                .Where(group => group.Key is not null)
                .Select(group => group.ToList());

        groups =
        [
            .. At(Certainty.Certain).Select(methods => (true, methods)),
            .. At(Certainty.Remote)
                .Where(methods => methods.Exists(method => found.Through(method.Index) != Certainty.Certain))
                .Select(methods => (false, methods)),
        ];
    }

    public void Print(TextWriter output)
    {
        Print(output, isCertain: true, "Certain cycles: every call on them is direct");
        output.WriteLine();
        Print(output, isCertain: false, "Possible cycles: through virtual calls, delegates or callbacks");
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteObjects(
            "cycles",
            groups,
            group =>
            {
                json.WriteBoolean("certain", group.IsCertain);
                json.WriteObjects("methods", group.Methods, method => Write(method, json));
            }
        );
    }

    private static void Write(SourceMethod method, Utf8JsonWriter json)
    {
        json.WriteText("name", method.Name);
        json.WriteText("signature", method.Signature);
        json.WriteText("assembly", method.Module.AssemblyName());
        json.WriteSource(method.Position?.Document.Url, method.Position?.StartLine ?? 0);
    }

    private void Print(TextWriter output, bool isCertain, string heading)
    {
        var listed = groups.FindAll(group => group.IsCertain == isCertain);
        output.WriteLine($"{heading} ({listed.Count})");
        foreach (var (_, methods) in listed)
        {
            foreach (var method in methods.Take(MethodsShown))
            {
                var place = method.Position is { } point
                    ? $"  {SafeText.Position(point.Document.Url, point.StartLine)}"
                    : "";
                output.WriteLine($"  {(method == methods[0] ? '↻' : '+')} {SafeText.Escape(method.ToString())}{place}");
            }

            if (methods.Count > MethodsShown)
            {
                output.WriteLine(
                    $"  + {SafeText.Counted(methods.Count - MethodsShown, "more method")}; --json lists them all"
                );
            }
        }
    }
}
