using System.Text.Encodings.Web;
using System.Text.Json;
using RecursionWeaver.Analysis;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Output;

internal static class JsonOutput
{
    private const int FlushBytes = 64 * 1024;

    public static Utf8JsonWriter Create(Stream output, bool indented = false) =>
        new(
            output,
            new JsonWriterOptions
            {
                Indented = indented,
                MaxDepth = int.MaxValue,
                SkipValidation = true,
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            }
        );

    /// <summary>Most consumers refuse a lone surrogate, so it is spelled out.</summary>
    public static string WellFormed(string text)
    {
        string Letter(int at) => SafeText.IsLoneSurrogate(text, at) ? SafeText.Escape($"{text[at]}") : $"{text[at]}";

        var hasSurrogates = text.AsSpan().ContainsAnyInRange('\ud800', '\udfff');
        return hasSurrogates ? string.Concat(Enumerable.Range(0, text.Length).Select(Letter)) : text;
    }

    public static string Word(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static void WriteText(this Utf8JsonWriter json, string name, string? text) =>
        json.WriteString(name, text is null ? null : WellFormed(text));

    public static void WriteSource(this Utf8JsonWriter json, string? file, int line)
    {
        if (file is not null)
        {
            json.WriteText("file", file);
            json.WriteNumber("line", line);
        }
    }

    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (var text in texts)
        {
            json.WriteStringValue(WellFormed(text));
        }

        json.WriteEndArray();
    }

    public static void WriteObjects<T>(
        this Utf8JsonWriter json,
        string name,
        IEnumerable<T> items,
        Action<T> properties
    )
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            properties(item);
            json.WriteEndObject();
            json.FlushIfFull();
        }

        json.WriteEndArray();
    }

    /// <summary>The properties by which a report points at a call.</summary>
    public static void WriteMention(this Utf8JsonWriter json, CallNode call)
    {
        json.WriteNumber("call", call.Id);
        json.WriteText("method", call.Name);
        json.WriteNumber("depth", call.Depth);
        json.WriteText("text", call.ToString());
        json.WriteSource(call.SourceFile, call.SourceLine);
    }

    public static void WriteActivity(this Utf8JsonWriter json, CallNode call)
    {
        if (call.Activity is { } activity)
        {
            json.WriteString("traceId", activity.TraceId);
            json.WriteString("spanId", activity.SpanId);
            json.WriteString("time", activity.Utc);
        }
    }

    /// <summary>Written only where it holds, since it is rare in most traces.</summary>
    public static void WriteEstimated(this Utf8JsonWriter json, bool isEstimated)
    {
        if (isEstimated)
        {
            json.WriteBoolean("timeEstimated", true);
        }
    }

    public static void FlushIfFull(this Utf8JsonWriter json)
    {
        if (json.BytesPending > FlushBytes)
        {
            json.Flush();
        }
    }
}
