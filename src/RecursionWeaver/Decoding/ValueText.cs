using System.Globalization;
using System.Text;
using RecursionWeaver.Text;

namespace RecursionWeaver.Decoding;

/// <summary>Writes a value on one line of bounded length.</summary>
internal sealed class ValueText
{
    public const int DefaultWidth = 80;

    /// <summary>The width at which all is written that was recorded.</summary>
    public const int Whole = int.MaxValue;

    private readonly StringBuilder line = new();
    private readonly List<TraceValue> open = [];
    private readonly int width;

    /// <summary>With no bound on the width, objects that share their parts could fill any memory.</summary>
    private readonly HashSet<TraceValue>? written;

    private ValueText(int width) => (this.width, written) = (width, width == Whole ? [] : null);

    public static string Of(TraceValue value, int width = DefaultWidth)
    {
        if (value.Kind == ValueKind.Primitive)
        {
            return OfPrimitive(value.Value);
        }

        var text = new ValueText(width);
        text.Append(value);
        return text.line.ToString();
    }

    /// <summary>The type, count and identity, with nothing of the content: <c>List&lt;int&gt;[3]#1a2b</c>.</summary>
    public static string Heading(TraceValue value)
    {
        var type = ShortType(value.TypeName);
        if (value.Count is { } count)
        {
            type = $"{(type.EndsWith("[]", StringComparison.Ordinal) ? type.Remove(type.Length - 2) : type)}[{count}]";
        }

        return value.Identity == 0 ? type : $"{type}#{value.Identity:x}";
    }

    /// <summary>Drops the namespace and the enclosing types.</summary>
    public static string ShortType(string? name)
    {
        name ??= "";
        var generic = name.IndexOf('<');
        return SafeText.Escape(name.Remove(0, (generic < 0 ? name : name.Remove(generic)).LastIndexOf('.') + 1));
    }

    private static string OfPrimitive(object? value) =>
        value switch
        {
            bool flag => flag ? "true" : "false",
            char letter => $"'{SafeText.Escape(letter.ToString())}'",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private void Append(TraceValue value)
    {
        if (value.Kind is not (ValueKind.List or ValueKind.Map or ValueKind.Composite))
        {
            line.Append(OfLeaf(value));
        }
        else if (
            open.Contains(value)
            || line.Length > width
            || written?.Add(value) == false
            || open.Count > Format.TraceFormat.MaxValueNesting
        )
        {
            line.Append(Heading(value));
        }
        else
        {
            open.Add(value);
            AppendContent(value);
            open.RemoveAt(open.Count - 1);
        }
    }

    private string OfLeaf(TraceValue value) =>
        value.Kind switch
        {
            ValueKind.Null => "null",
            ValueKind.Primitive => OfPrimitive(value.Value),
            ValueKind.Text when (string)value.Value! is var text => value.IsCut || text.Length > width
                ? $"{SafeText.Quote(SafeText.Shorten(text, width).TrimEnd('…') + "…")} ({value.Count} chars)"
                : SafeText.Quote(text),
            ValueKind.Enum => value.EnumName is { } name
                ? $"{ShortType(value.TypeName)}.{SafeText.Escape(name)}"
                : $"({ShortType(value.TypeName)}){OfPrimitive(value.Value)}",
            ValueKind.Formatted => SafeText.Escape(SafeText.Shorten((string)value.Value!, width)),
            ValueKind.Reference => Heading(value) + (value.IsCut ? " {…}" : ""),
            ValueKind.Redacted => "<redacted>",
            _ when value.IsCut => "…",
            _ => value.TypeName is null ? "_" : ShortType(value.TypeName),
        };

    private void AppendContent(TraceValue value)
    {
        if (value.Kind == ValueKind.List)
        {
            AppendParts(value, "[", value.Items, Append, "]");
        }
        else if (value.Kind == ValueKind.Map)
        {
            AppendParts(value, "{", value.Entries, AppendEntry, "}");
        }
        else if (ShortType(value.TypeName) is var type && type.Split('<')[0] is "ValueTuple" or "Tuple")
        {
            AppendParts(value, "(", value.Fields, field => Append(field.Value), ")");
        }
        else
        {
            AppendParts(value, type + " { ", value.Fields, AppendField, " }");
        }
    }

    private void AppendEntry(KeyValuePair<TraceValue, TraceValue> entry)
    {
        Append(entry.Key);
        line.Append(": ");
        Append(entry.Value);
    }

    private void AppendField(NamedValue field)
    {
        line.Append(SafeText.Escape(field.Name)).Append(": ");
        Append(field.Value);
    }

    private void AppendParts<T>(TraceValue whole, string start, IReadOnlyList<T> parts, Action<T> append, string end)
    {
        line.Append(start);
        var shown = 0;
        for (; shown < parts.Count && line.Length <= width; shown++)
        {
            line.Append(shown > 0 ? ", " : "");
            append(parts[shown]);
        }

        if (shown < parts.Count || whole.IsCut)
        {
            line.Append(shown > 0 ? ", …" : "…").Append(whole.Count > shown ? $" {whole.Count - shown} more" : "");
        }

        line.Append(end);
    }
}
