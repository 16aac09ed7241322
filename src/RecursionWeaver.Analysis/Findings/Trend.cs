using System.Globalization;

namespace RecursionWeaver.Analysis.Findings;

/// <summary>How one argument, or its length, moves over the last calls of a runaway.</summary>
/// <param name="Name">What is measured, as a message names it.</param>
/// <param name="First">Its value in the outermost call.</param>
/// <param name="Last">Its value in the innermost.</param>
/// <param name="Direction">1 where it grows steadily, -1 where it shrinks steadily, otherwise 0.</param>
/// <param name="IsFixed">Whether it never changes, as a bound does not.</param>
/// <param name="IsLength">Whether it is the length of a string or collection.</param>
internal sealed record Trend(string Name, double First, double Last, int Direction, bool IsFixed, bool IsLength)
{
    public string Range => string.Create(CultureInfo.InvariantCulture, $"from {First} to {Last}");

    /// <param name="first">The outermost call of the method.</param>
    /// <param name="last">Its innermost calls, outermost first.</param>
    public static List<Trend> Of(CallNode first, List<CallNode> last)
    {
        var series = last.ConvertAll(Measures);
        var trends = new List<Trend>();
        foreach (
            var (name, (start, isLength)) in Measures(first)
                .Where(measure => series.TrueForAll(all => all.ContainsKey(measure.Key)))
        )
        {
            var values = series.ConvertAll(all => all[name].Value);
            var steps = values.Zip(values.Skip(1), (from, to) => to.CompareTo(from)).Where(step => step != 0).ToList();
            var isSteady = steps.Distinct().Count() == 1 && 4 * steps.Count >= values.Count - 1;
            trends.Add(new Trend(name, start, values[^1], isSteady ? steps[0] : 0, steps.Count == 0, isLength));
        }

        return trends;
    }

    /// <summary>The arguments and the receiver, and their fields where those were recorded.</summary>
    public static IEnumerable<(string Name, TraceValue Value)> Variables(CallNode call) =>
        call.Entry.State.SelectMany(variable =>
            variable
                .Value.Fields.Select(field => ($"{variable.Name}.{field.Name}", field.Value))
                .Prepend((variable.Name, variable.Value))
        );

    private static Dictionary<string, (double Value, bool IsLength)> Measures(CallNode call)
    {
        var measures = new Dictionary<string, (double, bool)>();
        foreach (var (name, value) in Variables(call))
        {
            var safeName = Text.SafeText.Escape(name);
            if (value.Count is { } count)
            {
                measures[$"the length of {safeName}"] = (count, true);
            }
            else if (value.Kind == ValueKind.Primitive && ValueGraph.Number(value.Value) is { } number)
            {
                measures[safeName] = (number, false);
            }
        }

        return measures;
    }
}
