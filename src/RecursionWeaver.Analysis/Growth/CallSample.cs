using RecursionWeaver.Decoding;

namespace RecursionWeaver.Analysis.Growth;

/// <summary>What a call and all calls below it came to.</summary>
/// <param name="Calls">Itself included.</param>
/// <param name="Items">Those that it and the enumerations below it have yielded.</param>
/// <param name="OwnTicks">Its time outside traced callees.</param>
/// <param name="Objects">How many different objects they were given, or null where not all were read.</param>
/// <param name="Problems">The same for different lists of arguments.</param>
internal readonly record struct Subtree(long Calls, long Items, long OwnTicks, long? Objects, long? Problems);

/// <summary>What one call cost, and what its size may be read from. It keeps no part of the trace alive.</summary>
internal sealed class CallSample(CallNode call, Subtree below)
{
    /// <summary>The nearest call of the same method is looked for this far up.</summary>
    private const int LongestRound = 12;

    public Subtree Below => below;

    public long Bytes { get; } = call.Allocated;

    public double? OwnNanoseconds { get; } = OwnTimeOf(call, below);

    /// <summary>The numbers and lengths that it was given, by their names in the source.</summary>
    public Dictionary<string, double> Quantities { get; } = QuantitiesOf(call);

    /// <summary>Those of the nearest call above it of the same method.</summary>
    public Dictionary<string, double>? QuantitiesAbove { get; } =
        OfRoundBefore(call) is { } outer ? QuantitiesOf(outer) : null;

    /// <summary>How many calls it stands for.</summary>
    public double Weight { get; set; }

    /// <summary>
    /// Null where it was not measured, and for a base case, which does other work. An async call or an enumeration is open
    /// while others run, and a call whose state was sampled has the time of that too.
    /// </summary>
    public static double? OwnTimeOf(CallNode call, Subtree below) =>
        below.Calls > 1 && call is { IsTimed: true, IsTimeEstimated: false, State: null, Method.RunsInSteps: false }
            ? call.Method.ToNanoseconds(below.OwnTicks)
            : null;

    private static Dictionary<string, double> QuantitiesOf(CallNode call)
    {
        var found = new Dictionary<string, double>();
        void Add(string name, TraceValue value)
        {
            if (value.Count is { } count)
            {
                var isLength =
                    value.TypeName is null or [.., ']']
                    || value.TypeName.StartsWith("System.Span", StringComparison.Ordinal);
                found[$"{name}.{(isLength ? "Length" : "Count")}"] = count;
            }
            else if (value is { Kind: ValueKind.Primitive, Value: int or long or ulong })
            {
                found[name] = ValueGraph.Number(value.Value)!.Value;
            }
        }

        foreach (var variable in call.Entry.State)
        {
            Add(variable.Name, variable.Value);
            var isCaptured = variable.Name != "this" && !call.Arguments.Contains(variable);
            foreach (var field in variable.Value.Fields)
            {
                Add(isCaptured ? field.Name : $"{variable.Name}.{field.Name}", field.Value);
            }
        }

        return found;
    }

    private static CallNode? OfRoundBefore(CallNode call)
    {
        var outer = call.Parent;
        while (outer is not null && outer.Method != call.Method)
        {
            outer = call.Depth - outer.Depth < LongestRound ? outer.Parent : null;
        }

        return outer;
    }
}
