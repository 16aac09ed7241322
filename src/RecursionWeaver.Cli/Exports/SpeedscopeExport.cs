using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Exports;

/// <summary>Evented profiles, one for each run of outermost calls on one thread and in one activity.</summary>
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
        var (timeline, name, level) = ((Timeline?)null, "", 0);
        var estimated = new HashSet<TracedMethod>();
        foreach (var next in Trees.InTreeOrder(events))
        {
            if (timeline is null || (level == 0 && NameOf(next.Call) != name))
            {
                EndProfile(json, timeline);
                timeline = BeginProfile(json, name = NameOf(next.Call));
            }

            level += next.IsExit ? -1 : 1;
            frames.TryAdd(next.Call.Method, frames.Count);
            if (next.Call.IsTimeEstimated)
            {
                estimated.Add(next.Call.Method);
            }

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
        json.WriteObjects("frames", frames.OrderBy(frame => frame.Value).Select(frame => frame.Key), method =>
        {
            json.WriteString(
                "name",
                SafeText.Escape(method.Description.Name) + (estimated.Contains(method) ? " (times estimated)" : "")
            );
            json.WriteSource(method.Description.File, method.Description.Line);
        });
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static string NameOf(CallNode outermost) =>
        $"Thread {outermost.ThreadId}{(outermost.Activity is { } activity ? $", trace id {activity.TraceId}, span id {activity.SpanId}" : "")}";

    private static Timeline BeginProfile(Utf8JsonWriter json, string name)
    {
        json.WriteStartObject();
        json.WriteString("type", "evented");
        json.WriteString("name", name);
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
