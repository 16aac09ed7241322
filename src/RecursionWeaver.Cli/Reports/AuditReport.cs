using System.Text.Json;
using RecursionWeaver.Auditing;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;
using RecursionWeaver.Verdicts;

namespace RecursionWeaver.Cli.Reports;

/// <summary>The recursions of an audit. Only the new unbounded ones are told at length.</summary>
internal sealed class AuditReport(List<AuditedRecursion> recursions, HashSet<AuditedRecursion> known)
{
    private const int MostTold = 30;
    private const int MostListed = 30;
    private const int PathsShown = 2;

    public List<AuditedRecursion> Recursions => recursions;

    public List<AuditedRecursion> New { get; } =
        recursions.FindAll(one => one is { IsBounded: false, Justification: null } && !known.Contains(one));

    public bool IsKnown(AuditedRecursion recursion) => known.Contains(recursion);

    public void Print(TextWriter output)
    {
        void Say(string line) => output.WriteLine(SafeText.Escape(line));
        void List(string heading, List<AuditedRecursion> all, Func<AuditedRecursion, string> remark)
        {
            if (all.Count > 0)
            {
                Say($"{heading} ({SafeText.Number(all.Count)})");
                all.Take(MostListed)
                    .ToList()
                    .ForEach(one => Say($"  {AuditWords.Name(one.Cycle[0].From)}{Located(one.Calls[0])}{remark(one)}"));
                More(all.Count - MostListed);
            }
        }

        void More(int count) =>
            output.WriteLine(count > 0 ? $"  … and {SafeText.Number(count)} more; --json lists them all.\n" : "");

        foreach (var recursion in New.Take(MostTold))
        {
            Say($"unbounded {Auditor.Code}: {AuditWords.Round(recursion)}{Located(recursion.At)}");
            Say($"  {AuditWords.Text(recursion)}");
            Entries(recursion).ToList().ForEach(line => Say($"  {line}"));
            Say($"  Try: {AuditWords.Remedy(recursion)}");
            More(recursion == New.ElementAtOrDefault(MostTold - 1) ? New.Count - MostTold : 0);
        }

        var (suppressed, bounded) = (
            recursions.FindAll(one => one.Justification is not null),
            recursions.FindAll(one => one.IsBounded)
        );
        List("Unbounded, and in the baseline", recursions.FindAll(known.Contains), _ => "");
        List(
            "Unbounded, and suppressed",
            suppressed,
            one => $": {(one.Justification is [_, ..] text ? text : "No justification is given.")}"
        );
        List("Bounded", bounded, one => $": {AuditWords.Text(one)}");
        Say(
            recursions.Count == 0
                ? "No recursion was found."
                : $"{SafeText.Counted(recursions.Count, "recursion")}: {SafeText.Number(bounded.Count)} bounded and {SafeText.Number(recursions.Count - bounded.Count)} unbounded"
                    + (
                        known.Count + suppressed.Count > 0
                            ? $", of which {SafeText.Number(known.Count + suppressed.Count)} {(known.Count + suppressed.Count == 1 ? "is" : "are")} accepted."
                            : "."
                    )
        );
    }

    public void Write(Utf8JsonWriter json) =>
        json.WriteObjects(
            "recursions",
            recursions,
            recursion =>
            {
                json.WriteString("id", recursion.Id);
                json.WriteBoolean("bounded", recursion.IsBounded);
                json.WriteText("text", AuditWords.Text(recursion));
                json.WriteTexts("methods", recursion.Methods.Select(method => method.Name));
                json.WriteTexts("entryPoints", recursion.Entries.Paths.Select(path => path[0].Name));
                json.WriteSource(recursion.At.File, recursion.At.Line);
                json.WriteNumber("depthOn1MB", AuditWords.Rounded(recursion.DepthOn1MB));
                json.WriteBoolean("inBaseline", known.Contains(recursion));
                json.WriteText("justification", recursion.Justification);
            }
        );

    private static string Located(SourceLine place) =>
        place.File is null ? "" : $" ({SafeText.Position(place.File, place.Line)})";

    private static IEnumerable<string> Entries(AuditedRecursion recursion)
    {
        var (paths, isWhole) = recursion.Entries;
        if (paths.Count == 0)
        {
            return [$"No public method was found {(isWhole ? "that leads to it" : "near it")}."];
        }

        var shown = paths.TakeWhile(path => path.Count == paths[0].Count).Take(PathsShown).ToList();
        var others = paths.Skip(shown.Count).Select(path => AuditWords.Name(path[0])).ToList();
        var more =
            others.Count > PathsShown + 1 || !isWhole
                ? [.. others.Take(PathsShown), isWhole ? $"{others.Count - PathsShown} more" : "perhaps more"]
                : others;
        return
        [
            $"Reached from {string.Join("; ", shown.Select(AuditWords.Path))}{(others.Count > 0 ? $"; also from {Phrases.Listed(more)}" : "")}.",
        ];
    }
}
