using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Reports;

internal static class DiffReport
{
    private const int AncestorsShown = 8;

    public static void Print(TraceDiff? difference, TextWriter output)
    {
        if (difference is null)
        {
            output.WriteLine("The runs make the same calls, with the same values.");
            return;
        }

        var call = difference.Bad ?? difference.Good!;
        output.WriteLine($"{JsonOutput.Word(difference.Kind)} in {call.Location}");
        output.WriteLine($"  {difference.Message}");
        foreach (var step in call.Path().TakeLast(AncestorsShown))
        {
            output.WriteLine($"  #{step.Id} at depth {SafeText.Number(step.Depth)}: {step.CallText}");
        }
    }

    public static void Write(TraceDiff? difference, Utf8JsonWriter json)
    {
        json.WriteBoolean("same", difference is null);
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
