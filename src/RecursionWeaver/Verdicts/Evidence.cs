using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A comparison on the way to a recursive call, and how the distance between its two sides moves.</summary>
/// <param name="Leg">The leg that makes the test.</param>
/// <param name="Condition">The test.</param>
/// <param name="Gap">Its left side less its right, or null where that is not known.</param>
internal sealed record Test(Leg Leg, Condition Condition, Trend? Gap)
{
    public Term Comparison => Condition.Test;

    /// <summary>The test as the base case makes it.</summary>
    public string Exit => $"`{Comparison.Negated()}`{(Condition.Line > 0 ? $" on line {Condition.Line}" : "")}";

    /// <summary>1 where the sides move toward the base case, -1 where away from it, otherwise 0.</summary>
    public int Approach =>
        Gap is not { Direction: not 0 } gap
            ? 0
            : Comparison.Text switch
            {
                "!=" => -Math.Sign(gap.Last) * gap.Direction,
                ">" or ">=" => -gap.Direction,
                "<" or "<=" => gap.Direction,
                _ => 0,
            };

    /// <summary>Whether it only says that a loop has another item, or that an event has a handler.</summary>
    public bool IsPlumbing =>
        Comparison
            is { Kind: TermKind.Call, Text: ".MoveNext" }
                or
            {
                Text: "<",
                Parts: [{ Kind: TermKind.Unknown, Text: "" } or { Number: 0 }, { Kind: TermKind.Length }]
            }
        || (
            Leg.Has(CallTraits.Indirect)
            && Comparison is { Text: "!=", Parts: [var raised, { Text: "null" }] }
            && raised.ToString() == Leg.Site!.Name
        );
}

/// <summary>What the rules ask of a runaway, each thing worked out once.</summary>
internal sealed class Evidence(Runaway runaway)
{
    public Runaway Runaway => runaway;

    public List<Variable> Variables => field ??= Variable.AllOf(runaway);

    public List<Test> Tests =>
        field ??= [
            .. runaway
                .Turn.GroupBy(leg => (leg.Method, leg.Site))
                .Select(same => same.First())
                .SelectMany(leg =>
                    leg.Conditions.Select(condition => new Test(leg, condition, GapOf(leg, condition.Test)))
                ),
        ];

    /// <summary>For each method of the cycle, the values in its samples by their paths.</summary>
    public List<(
        MethodDescription Method,
        string Path,
        SampleKind Kind,
        List<(int Index, SampledValue Value)> Points
    )> Samples =>
        field ??= [
            .. runaway.Methods.SelectMany(method =>
                runaway
                    .CallsOf(method)
                    .SelectMany(index =>
                        (runaway.Path[index].State?.Values ?? []).Select(value => (Index: index, Value: value))
                    )
                    .GroupBy(point => (point.Value.Path, point.Value.Kind))
                    .Select(points => (method, points.Key.Path, points.Key.Kind, points.ToList()))
            ),
        ];

    public Trend? Measure(Leg leg, Term term) =>
        Trend.Of(runaway, runaway.CallsOf(leg.Method), call => call.Number(term));

    /// <summary>Whether the variable held a newly made object in each call that was sampled.</summary>
    public bool IsAlwaysNew(Variable variable) =>
        variable.Source?.Kind == TermKind.New
        || (
            (!variable.IsFollowed || IsMadeOnTheWay(variable.Source!))
            && Samples
                .Find(one =>
                    one.Method == variable.Method && one.Kind == SampleKind.Object && one.Path == variable.Name
                )
                .Points
                is { Count: > 2 } points
            && points.TrueForAll(point => point.Value.Age <= runaway.Turn.Count)
        );

    /// <summary>Whether the cycle itself stores a new object in this member.</summary>
    public bool IsMadeOnTheWay(Term member) =>
        runaway
            .Turn.SelectMany(leg => leg.Site?.Effects ?? [])
            .Any(effect => effect.Value?.Kind == TermKind.New && effect.Target.Text == member.Text);

    /// <summary>The numbers that move one way inside objects that are made anew for each call.</summary>
    public IEnumerable<(string Path, Trend Trend)> Carried =>
        from variable in Variables
        where variable.IsObject && !variable.IsConstant && IsAlwaysNew(variable)
        from sample in Samples
        where
            sample.Method == variable.Method
            && sample.Kind == SampleKind.Number
            && sample.Path.Split('.', '[')[0] == variable.Name
        let trend = Trend.Of(runaway, variable.Calls, call => call.State?.Find(sample.Path, SampleKind.Number))
        where trend is { Direction: not 0 }
        select (sample.Path, trend);

    private Trend? GapOf(Leg leg, Term test) =>
        test is { IsComparison: true, Parts.Length: 2 } ? Measure(leg, new(TermKind.Operator, "-", test.Parts)) : null;
}
