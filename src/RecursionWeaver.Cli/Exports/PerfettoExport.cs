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
        json.WriteObjects("traceEvents", events.Cast<CallEvent?>().Prepend(null), item =>
        {
            json.WriteNumber("pid", trace.ProcessId);
            if (item is not { Call: var call } next)
            {
                json.WriteNumber("tid", 0);
                json.WriteNumber("ts", 0);
                json.WriteString("ph", "M");
                json.WriteString("cat", "__metadata");
                json.WriteString("name", "process_name");
                json.WriteStartObject("args");
                json.WriteText("name", trace.ProcessName);
                json.WriteEndObject();
                return;
            }

            var time = Timeline.ActualTime(next);
            var overlaps = call.Method.RunsInSteps;
            if (overlaps)
            {
                json.WriteString("id", $"0x{call.Id:x}");
            }
            else
            {
                time = clocks[call.ThreadId] = Math.Max(
                    time,
                    clocks.GetValueOrDefault(call.ThreadId) + (call.IsTimed ? 0 : 1)
                );
            }

            json.WriteNumber("tid", call.ThreadId);
            json.WriteNumber("ts", Math.Round(time, 3));
            json.WriteString(
                "ph",
                (overlaps, next.IsExit) switch
                {
                    (true, false) => "b",
                    (true, true) => "e",
                    (_, false) => "B",
                    _ => "E",
                }
            );
            json.WriteString("cat", "recursion");
            json.WriteString("name", SafeText.Escape(call.Name));
            json.WriteStartObject("args");
            if (next.IsExit)
            {
                json.WriteString("outcome", call.EndingText);
            }
            else
            {
                json.WriteNumber("id", call.Id);
                json.WriteNumber("parent", call.Parent?.Id ?? 0);
                json.WriteString("call", call.CallText);
            }

            json.WriteEndObject();
        });
        json.WriteEndObject();
    }
}
