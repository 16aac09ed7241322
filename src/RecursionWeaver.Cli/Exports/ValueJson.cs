using System.Text.Json;
using RecursionWeaver.Cli.Output;

namespace RecursionWeaver.Cli.Exports;

/// <summary>
/// Writes the values of one entry or exit. Primitives and strings are plain JSON; the rest have a <c>kind</c>.
/// </summary>
internal sealed class ValueJson(Utf8JsonWriter json)
{
    private const int MaxNesting = 48;

    private HashSet<TraceValue>? written;

    public void Write(string name, TraceValue? value)
    {
        if (value is not null)
        {
            json.WritePropertyName(name);
            Write(value, 0);
        }
    }

    public void Write(string name, IReadOnlyList<NamedValue> values, int nesting = 0)
    {
        json.WriteStartObject(name);
        foreach (var named in values)
        {
            json.WritePropertyName(JsonOutput.WellFormed(named.Name));
            Write(named.Value, nesting);
        }

        json.WriteEndObject();
    }

    private void Write(TraceValue value, int nesting)
    {
        switch (value.Value)
        {
            case null when value.Kind == ValueKind.Null:
                json.WriteNullValue();
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            case string or char when value.Kind != ValueKind.Formatted && !value.IsCut:
                json.WriteStringValue(JsonOutput.WellFormed(value.Value.ToString()!));
                break;
            case float single when !float.IsFinite(single):
            case double number when !double.IsFinite(number):
                json.WriteStringValue(value.ToString());
                break;
            case not null when value.Kind == ValueKind.Primitive:
                json.WriteRawValue(value.ToString(), skipInputValidation: true);
                break;
            default:
                WriteObject(value, nesting + 1);
                break;
        }
    }

    private void WriteObject(TraceValue value, int nesting)
    {
        var isRepeat = value.Identity != 0 && (!(written ??= []).Add(value) || nesting > MaxNesting);
        json.WriteStartObject();
        json.WriteString("kind", JsonOutput.Word(isRepeat ? ValueKind.Reference : value.Kind));
        WriteIf(value.TypeName is not null, () => json.WriteText("type", value.TypeName));
        WriteIf(value.Identity != 0, () => json.WriteNumber("identity", value.Identity));
        WriteIf(value.Count is not null, () => json.WriteNumber("count", value.Count!.Value));
        WriteIf(value.IsCut, () => json.WriteBoolean("cut", true));
        WriteIf(value.Value is not null, () => json.WriteText("text", value.Value as string ?? value.ToString()));
        switch (isRepeat ? ValueKind.Reference : value.Kind)
        {
            case ValueKind.Composite:
                Write("fields", value.Fields, nesting);
                break;
            case ValueKind.List:
                json.WriteStartArray("items");
                value.Items.ToList().ForEach(item => Write(item, nesting));
                json.WriteEndArray();
                break;
            case ValueKind.Map:
                json.WriteObjects("entries", value.Entries, entry =>
                {
                    json.WritePropertyName("key");
                    Write(entry.Key, nesting);
                    json.WritePropertyName("value");
                    Write(entry.Value, nesting);
                });
                break;
        }

        json.WriteEndObject();
    }

    private static void WriteIf(bool condition, Action write)
    {
        if (condition)
        {
            write();
        }
    }
}
