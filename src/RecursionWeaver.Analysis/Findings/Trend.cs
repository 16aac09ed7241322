using System.Globalization;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>How one argument, or its length, moves over the last calls of a runaway.</summary>
/// <param name="Calls">The calls of its method on the path, outermost first.</param>
/// <param name="Name">What is measured, as a message names it.</param>
/// <param name="First">Its value in the outermost call.</param>
/// <param name="Last">Its value in the innermost.</param>
/// <param name="Direction">1 where it grows steadily, -1 where it shrinks steadily, otherwise 0.</param>
/// <param name="IsFixed">Whether it never changes, as a bound does not.</param>
internal sealed record Trend(List<CallNode> Calls, string Name, double First, double Last, int Direction, bool IsFixed)
{
    private const string LengthOf = "the length of ";

    /// <summary>The name at the start of a sentence.</summary>
    public string Subject => Name.StartsWith(LengthOf, StringComparison.Ordinal) ? $"T{Name[1..]}" : Name;

    public string Range => string.Create(CultureInfo.InvariantCulture, $"from {First} to {Last}");

    public CallNode? FirstNegative => Calls.Find(call => Measures(call).GetValueOrDefault(Name) < 0);

    /// <param name="calls">The calls of one method, outermost first.</param>
    /// <param name="studied">How many of the innermost show the direction.</param>
    public static IEnumerable<Trend> Of(List<CallNode> calls, int studied)
    {
        var series = calls.TakeLast(studied).Select(Measures).ToList();
        foreach (
            var (name, start) in Measures(calls[0]).Where(one => series.TrueForAll(all => all.ContainsKey(one.Key)))
        )
        {
            var values = series.ConvertAll(all => all[name]);
            var steps = values.Zip(values.Skip(1), (from, to) => to.CompareTo(from)).Where(step => step != 0).ToList();
            var isSteady = steps.Distinct().Count() == 1 && 4 * steps.Count >= values.Count - 1;
            yield return new Trend(calls, name, start, values[^1], isSteady ? steps[0] : 0, steps.Count == 0);
        }
    }

    /// <summary>The arguments and the receiver, and their fields where those were recorded.</summary>
    public static IEnumerable<(string Name, TraceValue Value)> Variables(CallNode call) =>
        call.Entry.State.SelectMany(variable =>
            variable
                .Value.Fields.Select(field => ($"{variable.Name}.{field.Name}", field.Value))
                .Prepend((variable.Name, variable.Value))
        );

    private static Dictionary<string, double> Measures(CallNode call)
    {
        var measures = new Dictionary<string, double>();
        foreach (var (name, value) in Variables(call))
        {
            var safeName = Text.SafeText.Escape(name);
            if (value.Count is { } count)
            {
                measures[LengthOf + safeName] = count;
            }
            else if (value.Kind == ValueKind.Primitive && ValueGraph.Number(value.Value) is { } number)
            {
                measures[safeName] = number;
            }
        }

        return measures;
    }
}
