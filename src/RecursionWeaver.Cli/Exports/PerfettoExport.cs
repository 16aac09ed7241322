using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Cli.Output;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Exports;

/// <summary>
/// Chrome trace events. Plain calls nest on their thread's track. Async calls and enumerations overlap,
/// which a thread's track does not allow, so each is an async event with an id of its own.
/// </summary>
internal static class PerfettoExport
{
    public const int MostLevels = 512;

    public static void Write(TraceFile trace, IEnumerable<CallEvent> events, Stream output)
    {
        var clocks = new Dictionary<int, double>();
        using var json = JsonOutput.Create(output);
        json.WriteStartObject();
        json.WriteString("displayTimeUnit", "ns");
        json.WriteStartArray("traceEvents");
        WriteProcessName(json, trace);
        foreach (var next in events)
        {
            WriteEvent(json, trace, next, TimeOf(next, clocks));
            json.FlushIfFull();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>On a thread's track time never goes back, and each untimed event takes a microsecond.</summary>
    private static double TimeOf(CallEvent next, Dictionary<int, double> clocks)
    {
        var (call, actual) = (next.Call, Timeline.ActualTime(next));
        var earliest = clocks.GetValueOrDefault(call.ThreadId) + (call.IsTimed ? 0 : 1);
        return call.Method.RunsInSteps ? actual : clocks[call.ThreadId] = Math.Max(actual, earliest);
    }

    private static void WriteProcessName(Utf8JsonWriter json, TraceFile trace)
    {
        json.WriteStartObject();
        json.WriteNumber("pid", trace.ProcessId);
        json.WriteNumber("tid", 0);
        json.WriteNumber("ts", 0);
        json.WriteString("ph", "M");
        json.WriteString("cat", "__metadata");
        json.WriteString("name", "process_name");
        json.WriteStartObject("args");
        json.WriteText("name", trace.ProcessName);
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteEvent(Utf8JsonWriter json, TraceFile trace, CallEvent next, double time)
    {
        var call = next.Call;
        json.WriteStartObject();
        json.WriteNumber("pid", trace.ProcessId);
        json.WriteNumber("tid", call.ThreadId);
        json.WriteNumber("ts", Math.Round(time, 3));
        if (call.Method.RunsInSteps)
        {
            json.WriteString("ph", next.IsExit ? "e" : "b");
            json.WriteString("id", $"0x{call.Id:x}");
        }
        else
        {
            json.WriteString("ph", next.IsExit ? "E" : "B");
        }

        json.WriteString("cat", "recursion");
        json.WriteString("name", SafeText.Escape(call.Name));
        json.WriteStartObject("args");
        if (next.IsExit)
        {
            json.WriteString("outcome", call.EndingText);
            json.WriteEstimated(call.IsTimeEstimated);
        }
        else
        {
            json.WriteNumber("id", call.Id);
            json.WriteNumber("parent", call.Parent?.Id ?? 0);
            json.WriteString("call", call.CallText);
            if (call.Parent is null)
            {
                json.WriteActivity(call);
            }
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }
}
