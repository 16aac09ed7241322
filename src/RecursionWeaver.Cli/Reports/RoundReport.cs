using RecursionWeaver.Analysis.Reading;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Reports;

/// <summary>An explanation as text. Unless it is asked for whole, it is cut to what fits on one screen.</summary>
internal static class RoundReport
{
    private const int WidestSource = 56;

    public static IEnumerable<string> Lines(Explanation explanation, bool isWhole = false)
    {
        string Source(Remark step) =>
            SafeText.Escape(isWhole ? step.Source : SafeText.Shorten(step.Source, WidestSource));

        var steps = explanation.Steps.FindAll(step => isWhole || step.IsChief);
        var left = explanation.Steps.Count - steps.Count;
        var (whereWidth, sourceWidth) = (
            steps.Select(step => Where(step).Length).DefaultIfEmpty().Max(),
            steps.Select(step => Source(step).Length).DefaultIfEmpty().Max()
        );
        return
        [
            $"  One round, of {explanation.Rounds} that were compared{(left > 0 ? $" (`rweave view` has {SafeText.Counted(left, "more step")})" : "")}:",
            .. steps.Select(step =>
                $"    {Where(step).PadRight(whereWidth)}  {Source(step).PadRight(sourceWidth)}  {SafeText.Escape(step.Seen)}".TrimEnd()
            ),
            .. explanation.Notes.Select(note => $"  {SafeText.Escape(note)}"),
            .. explanation.Places.Take(1).Select(_ => "  Where to look:"),
            .. explanation.Places.Select(place => $"    {Where(place)}: {SafeText.Escape(place.Seen)}"),
        ];
    }

    private static string Where(Remark remark) =>
        remark.File is null
            ? SafeText.Escape(string.Join('.', remark.Method.Split('.').TakeLast(2)))
            : SafeText.Position(remark.File, remark.Line);
}
