using System.Globalization;
using System.Text;

namespace RecursionWeaver.Decoding;

/// <summary>Walks and compares recorded values, which may be cyclic.</summary>
internal static class ValueGraph
{
    public static IEnumerable<TraceValue> Parts(TraceValue value) =>
        value.Kind switch
        {
            ValueKind.List => value.Items,
            ValueKind.Map => value.Entries.SelectMany(entry => new[] { entry.Key, entry.Value }),
            _ => value.Fields.Select(field => field.Value),
        };

    /// <summary>Each value that can be reached, once.</summary>
    public static IEnumerable<TraceValue> Reachable(IEnumerable<TraceValue> roots)
    {
        var seen = new HashSet<TraceValue>();
        var pending = new Queue<TraceValue>(roots.Where(seen.Add));
        while (pending.Count > 0)
        {
            var value = pending.Dequeue();
            yield return value;
            foreach (var part in Parts(value).Where(seen.Add))
            {
                pending.Enqueue(part);
            }
        }
    }

    /// <summary>Whether the recording holds all of the value, so that equal content means an equal value.</summary>
    public static bool IsWhole(TraceValue value) =>
        !value.IsCut && value.Kind != ValueKind.Reference && !IsUnknown(value);

    /// <summary>Whether there was a value, but it was withheld or cannot be recorded.</summary>
    public static bool IsUnknown(TraceValue value) =>
        value is { Kind: ValueKind.Redacted } or { Kind: ValueKind.Unavailable, TypeName: not null };

    /// <summary>Equal for values of equal content, whatever their identities. These differ from run to run.</summary>
    public static string Content(IEnumerable<TraceValue> roots)
    {
        var text = new StringBuilder();
        var numbers = new Dictionary<TraceValue, int>();
        var pending = new Queue<TraceValue>(roots);
        while (pending.Count > 0)
        {
            var value = pending.Dequeue();
            if (numbers.TryGetValue(value, out var number))
            {
                text.Append('^').Append(number).Append(';');
                continue;
            }

            numbers[value] = numbers.Count;
            text.Append(
                FormattableString.Invariant(
                    $"{(int)value.Kind},{value.TypeName},{value.Count},{value.Fields.Count},{value.Value};"
                )
            );
            foreach (var part in Parts(value))
            {
                pending.Enqueue(part);
            }
        }

        return text.ToString();
    }

    public static double? Number(object? value) =>
        value is int or long or ulong or float or double or decimal or uint or short or byte
            ? Convert.ToDouble(value, CultureInfo.InvariantCulture)
            : null;
}
