using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Reports;

internal static class DiffReport
{
    private const int AncestorsShown = 8;
    private const int NamesShown = 4;

    public static void Print(TraceDiff? difference, List<string> unrecorded, TextWriter output)
    {
        var listed =
            SafeText.Escape(string.Join(", ", unrecorded.Take(NamesShown)))
            + (unrecorded.Count > NamesShown ? " and more" : "");
        const string Remedy =
            "To compare contents, record both runs with --capture snapshot, or raise the bounds of the snapshots.";
        if (difference is null)
        {
            output.WriteLine(
                unrecorded.Count == 0
                    ? "The runs make the same calls, with the same values."
                    : $"The runs make the same calls, but their values may differ: contents were not recorded, or only in part, for {listed}.\n  Try: {Remedy}"
            );
            return;
        }

        var call = difference.Bad ?? difference.Good!;
        output.WriteLine($"The runs part in {call.Location}");
        output.WriteLine($"  {difference.Message}");
        foreach (var step in call.Path().TakeLast(AncestorsShown))
        {
            output.WriteLine($"  #{step.Id} at depth {SafeText.Number(step.Depth)}: {step.CallText}");
        }

        if (unrecorded.Count > 0)
        {
            output.WriteLine(
                $"  They may have parted earlier: contents were not recorded, or only in part, for {listed}."
            );
        }
    }

    public static void Write(TraceDiff? difference, List<string> unrecorded, Utf8JsonWriter json)
    {
        json.WriteBoolean("same", difference is null);
        json.WriteTexts("unrecorded", unrecorded);
        if (difference is not null)
        {
            json.WriteString("kind", JsonOutput.Word(difference.Kind));
            json.WriteText("message", difference.Message);
            WriteSide("good", difference.Good, json);
            WriteSide("bad", difference.Bad, json);
        }
    }

    private static void WriteSide(string name, CallNode? call, Utf8JsonWriter json)
    {
        if (call is not null)
        {
            json.WriteStartObject(name);
            json.WriteMention(call);
            json.WriteEndObject();
        }
    }
}
