using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Analysis.Calls;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Exports;

/// <summary>
/// The <see cref="CallNode"/> tree. A call's outcome follows its children, so that nothing is held back.
/// </summary>
internal static class JsonExport
{
    public static void Write(TraceFile trace, IEnumerable<CallEvent> events, Stream output) =>
        WriteInTreeOrder(trace, Trees.InTreeOrder(events), output);

    public static void WriteInTreeOrder(TraceFile trace, IEnumerable<CallEvent> events, Stream output)
    {
        using (var json = JsonOutput.Create(output))
        {
            json.WriteStartObject();
            json.WriteText("process", trace.ProcessName);
            json.WriteNumber("processId", trace.ProcessId);
            json.WriteString("started", trace.StartedUtc);
            json.WriteStartArray("roots");
            foreach (var next in events)
            {
                Action<Utf8JsonWriter, CallNode> write = next.IsExit ? Close : Open;
                write(json, next.Call);
                json.FlushIfFull();
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        output.WriteByte((byte)'\n');
    }

    private static void Open(Utf8JsonWriter json, CallNode call)
    {
        json.WriteStartObject();
        json.WriteNumber("id", call.Id);
        json.WriteText("name", call.Name);
        json.WriteNumber("depth", call.Depth);
        json.WriteNumber("thread", call.ThreadId);
        json.WriteSource(call.SourceFile, call.SourceLine);
        if (call.Parent is null)
        {
            json.WriteActivity(call);
        }

        var values = new ValueJson(json);
        values.Write("receiver", call.Receiver);
        values.Write("arguments", call.Arguments);
        json.WriteStartArray("children");
    }

    private static void Close(Utf8JsonWriter json, CallNode call)
    {
        json.WriteEndArray();
        json.WriteString("outcome", JsonOutput.Word(call.Outcome));
        if (call.IsMatch)
        {
            json.WriteBoolean("match", true);
        }

        var values = new ValueJson(json);
        values.Write("result", call.Result);
        values.Write("receiverAtExit", call.ReceiverAtExit);
        if (call.ArgumentsAtExit.Count > 0)
        {
            values.Write("argumentsAtExit", call.ArgumentsAtExit);
        }

        if (call.Error is { } error)
        {
            json.WriteStartObject("error");
            json.WriteText("type", error.TypeName);
            json.WriteText("message", error.Message);
            json.WriteEndObject();
        }

        if (call.ItemsYielded is { } items)
        {
            json.WriteNumber("itemsYielded", items);
        }

        if (call.IsTimed)
        {
            json.WriteNumber("startMs", call.Start.TotalMilliseconds);
            json.WriteNumber("durationMs", call.Duration.TotalMilliseconds);
            json.WriteEstimated(call.IsTimeEstimated);
        }

        json.WriteEndObject();
    }
}
