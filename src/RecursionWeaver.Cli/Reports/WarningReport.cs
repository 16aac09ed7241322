using System.Text.Json;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;
using RecursionWeaver.Weaving;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Facts;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Cli.Reports;

/// <summary>The bugs that the IL alone proves, as a build warns of them.</summary>
internal sealed class WarningReport
{
    private readonly List<ProvenBug> bugs;

    public WarningReport(AnalysedProgram program, RecursiveGroups groups)
    {
        var studied = program.Methods.FindAll(FactSelection.Studied(program.Methods, groups).Contains);
        bugs = Study
            .Of(studied, program, groups)
            .Bugs.FindAll(bug => !WeaveLog.IsSuppressed(bug.Code, bug.Position, bug.Method));
    }

    public bool IsEmpty => bugs.Count == 0;

    public void Print(TextWriter output)
    {
        output.WriteLine($"Warnings: bugs that the IL alone proves ({bugs.Count})");
        foreach (var bug in bugs)
        {
            var (code, method, _, position, _) = bug;
            var place = position is null ? "" : $" ({SafeText.Position(position.Document.Url, position.StartLine)})";
            output.WriteLine(
                SafeText.Escape($"  {code} in {method.Name}{place}: {bug.Words.Message} {bug.Words.Advice}")
            );
        }
    }

    public void Write(Utf8JsonWriter json) =>
        json.WriteObjects(
            "warnings",
            bugs,
            bug =>
            {
                json.WriteString("code", bug.Code);
                json.WriteString("kind", bug.Flaw.Kind);
                json.WriteString("severity", "warning");
                json.WriteText("method", bug.Method.Name);
                json.WriteSource(bug.Position?.Document.Url, bug.Position?.StartLine ?? 0);
                json.WriteText("message", bug.Words.Message);
                json.WriteText("advice", bug.Words.Advice);
                json.WriteTexts("cycle", bug.Cycle.Select(member => member.Name));
            }
        );
}
