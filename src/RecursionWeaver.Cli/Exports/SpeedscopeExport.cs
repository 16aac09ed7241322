using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Exports;

/// <summary>Evented profiles, one for each run of outermost calls on one thread.</summary>
internal static class SpeedscopeExport
{
    public const int MostLevels = 4000;

    public static void Write(TraceFile trace, IEnumerable<CallEvent> events, Stream output)
    {
        var frames = new Dictionary<TracedMethod, int>();
        using var json = JsonOutput.Create(output);
        json.WriteStartObject();
        json.WriteString("$schema", "https://www.speedscope.app/file-format-schema.json");
        json.WriteString("name", SafeText.Escape(trace.ProcessName));
        json.WriteString("exporter", "rweave");
        json.WriteStartArray("profiles");
        var (timeline, thread, level) = ((Timeline?)null, 0, 0);
        foreach (var next in Trees.InTreeOrder(events))
        {
            if (timeline is null || (level == 0 && next.Call.ThreadId != thread))
            {
                EndProfile(json, timeline);
                timeline = BeginProfile(json, thread = next.Call.ThreadId);
            }

            level += next.IsExit ? -1 : 1;
            frames.TryAdd(next.Call.Method, frames.Count);
            json.WriteStartObject();
            json.WriteString("type", next.IsExit ? "C" : "O");
            json.WriteNumber("frame", frames[next.Call.Method]);
            json.WriteNumber("at", Math.Round(timeline.Advance(next), 3));
            json.WriteEndObject();
            json.FlushIfFull();
        }

        EndProfile(json, timeline);
        json.WriteEndArray();
        json.WriteStartObject("shared");
        json.WriteObjects(
            "frames",
            frames.OrderBy(frame => frame.Value).Select(frame => frame.Key.Description),
            method =>
            {
                json.WriteString("name", SafeText.Escape(method.Name));
                json.WriteSource(method.File, method.Line);
            }
        );
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static Timeline BeginProfile(Utf8JsonWriter json, int thread)
    {
        json.WriteStartObject();
        json.WriteString("type", "evented");
        json.WriteString("name", $"Thread {thread}");
        json.WriteString("unit", "microseconds");
        json.WriteNumber("startValue", 0);
        json.WriteStartArray("events");
        return new Timeline();
    }

    private static void EndProfile(Utf8JsonWriter json, Timeline? timeline)
    {
        if (timeline is not null)
        {
            json.WriteEndArray();
            json.WriteNumber("endValue", Math.Round(timeline.Now, 3));
            json.WriteEndObject();
        }
    }
}
