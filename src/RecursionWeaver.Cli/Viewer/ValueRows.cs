using System.Text;
using RecursionWeaver.Analysis;
using RecursionWeaver.Decoding;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Viewer;

/// <summary>Flattens the values of an entry or exit to lines of "path, tab, text", which the page compares.</summary>
internal static class ValueRows
{
    private const int MostRows = 400;
    private const int TextWidth = 400;
    private const int OutlineWidth = 30;

    /// <summary>Empty where the call's one line already says all.</summary>
    public static string AtEntry(CallNode call) =>
        call.ArgumentsAtExit.Count == 0
        && call.Entry.State.Count == call.Arguments.Count
        && call.Entry.State.TrueForAll(variable => variable.Value.Kind == ValueKind.Primitive)
            ? ""
            : Flatten(call.Entry.State);

    public static string AtExit(CallNode call) => Flatten(call.Exit.State.Concat(Opened(call.Exit)));

    private static NamedValue[] Opened(CallValues exit) =>
        exit.Result is { Kind: ValueKind.List or ValueKind.Map or ValueKind.Composite } result
            ? [new("(result)", result)]
            : [];

    private static string Flatten(IEnumerable<NamedValue> values)
    {
        var rows = new StringBuilder();
        var firstPaths = new Dictionary<TraceValue, string>();
        var pending = new Stack<(string Path, TraceValue Value)>(
            values.Reverse().Select(named => (SafeText.Escape(named.Name), named.Value))
        );
        for (var count = 0; count < MostRows && pending.TryPop(out var next); count++)
        {
            var (path, value) = next;
            var opens = value.Kind is ValueKind.List or ValueKind.Map or ValueKind.Composite;
            var isNew = firstPaths.TryAdd(value, path);
            var text = isNew
                ? ValueText.Of(value, opens ? OutlineWidth : TextWidth)
                : $"same object as {firstPaths[value]}";
            rows.Append(path).Append('\t').Append(text).Append('\n');
            foreach (var part in isNew ? Parts(path, value).Reverse() : [])
            {
                pending.Push(part);
            }
        }

        return rows.Append(pending.Count > 0 ? "…\tmore values, not on this page\n" : "").ToString();
    }

    private static IEnumerable<(string, TraceValue)> Parts(string path, TraceValue value) =>
        value
            .Items.Select((item, index) => ($"{path}[{index}]", item))
            .Concat(value.Entries.Select(entry => ($"{path}[{entry.Key}]", entry.Value)))
            .Concat(value.Fields.Select(field => ($"{path}.{SafeText.Escape(field.Name)}", field.Value)));
}
