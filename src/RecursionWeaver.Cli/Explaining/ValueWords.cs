using Mono.Cecil.Cil;
using RecursionWeaver.Cli.Replaying;
using RecursionWeaver.Probes;
using RecursionWeaver.Text;

namespace RecursionWeaver.Cli.Explaining;

/// <summary>Says how the values at one point of a round go from round to round.</summary>
internal sealed class ValueWords(Rounds rounds, Secrets secrets)
{
    private const int LongestLine = 130;
    private const int LongestLabel = 50;

    private readonly Terms terms = new(secrets);

    public string Term(Node node) =>
        node is { Operation.Callee.Name: "get_Current", Inputs: [var items] }
            ? $"an item of `{terms.Of(items)}`"
            : $"`{terms.Of(node)}`";

    public string Label(Seen value) =>
        secrets.Hides(value) ? "<redacted>"
        : value.Kind == SeenKind.Collection ? $"{value.Type} of {SafeText.Counted((long)value.Number, "item")}"
        : value.Label;

    /// <summary>Such as "`n` falls by 2 in every round (… -5, -7, -9)".</summary>
    public string Of(Node node, string? term = null) => $"{term ?? Term(node)} {CourseOf(node)}";

    /// <summary>The values that a way out tests, and whether a number among them moves away from its bound.</summary>
    public string Of(Exit exit)
    {
        var told = exit
            .Operands.SelectMany(Telling)
            .Where(node => node.Seen is not null)
            .DistinctBy(Term)
            .Where(node => Term(node) != "`…`")
            .ToList();
        var texts = told.OrderBy(node => rounds.Of(node).Course == Course.Same)
            .Take(2)
            .OrderBy(told.IndexOf)
            .Select(node => Of(node) + Bearing(node, exit));
        return Joined(texts);
    }

    /// <summary>The arguments of a call that change or, where none does, that fact.</summary>
    public string Arguments(Node call)
    {
        string Named(Node argument) =>
            Term(argument) is var term
            && (
                term.Length > 28 || term.Contains('…', StringComparison.Ordinal) || Terms.IsOneOfSeveral(argument, call)
            )
            && Terms.ParameterFor(argument, call) is { } parameter
                ? $"its `{parameter.Name}`"
                : term;

        var given = call
            .Inputs.Where(one => !one.IsConstant && one.Operation is not { Code: Code.Newobj, Target.IsRuntime: true })
            .ToList();
        given.RemoveAll(one => given.Count > 1 && one.Operation.Name == "this" && rounds.Of(one).Course == Course.Same);
        var seen = given.FindAll(one => rounds.Of(one).Course != Course.Unknown);
        var changing = seen.FindAll(one => rounds.Of(one).Course != Course.Same);
        return changing.Count > 0 ? Joined(changing.TakeLast(2).Select(one => Of(one, Named(one))))
            : seen.Count == given.Count && seen.TrueForAll(one => rounds.Of(one).IsWhole) && seen.Count > 1
                ? $"the same arguments {Always(seen[0])}"
            : string.Concat(seen.Where(_ => given.Count == 1).Select(one => Of(one, Named(one))));
    }

    /// <summary>As many as fit a line, and at least one.</summary>
    public static string Joined(IEnumerable<string> texts) =>
        texts.Aggregate(
            "",
            (all, next) =>
                all.Length == 0 ? next
                : all.Length + next.Length <= LongestLine ? $"{all}; {next}"
                : all
        );

    public string Threw(Node call) =>
        rounds.Of(call, one => one.Threw) is var thrown
        && thrown.IsWhole
        && thrown.Values.TrueForAll(one => one.Type == call.Threw!.Type)
            ? $"throws {call.Threw!.Type} {Always(call)}"
            : $"throws {call.Threw!.Type}";

    /// <summary>The outcome of a call says little without what it was asked about, and that of a loop without its collection.</summary>
    private IEnumerable<Node> Telling(Node operand) =>
        operand switch
        {
            { Operation.Callee.Name: "MoveNext" } => operand
                .Slice()
                .Skip(1)
                .Where(one =>
                    one.Call == operand.Call
                    && one.Seen?.HasIdentity == true
                    && one.Operation.Name is not (null or "GetEnumerator")
                )
                .Take(1),
            { IsTemporary: true } => [],

            // Null has the value 0, which would mislead.
            { Operation.Callee.DeclaringType.Name: "Nullable`1", Inputs: [var optional, ..] } => optional
                .Handovers()
                .Where(one => one is { Seen: not null, IsTemporary: false })
                .Take(1),
            { Operation: { Code: Code.Add or Code.Add_Ovf }, Inputs: [{ IsTemporary: true }, _] } => [],
            { Operation: { Callee: not null, IsAccessor: false } } => operand
                .Inputs.Skip(operand.Operation.LooksUp ? 1 : 0)
                .Select(Exit.Unwrapped)
                .Where(one =>
                    !one.IsConstant
                    && one.Operation.Code != Code.Newobj
                    && rounds.Of(one).Course is not (Course.Same or Course.Unknown)
                )
                .Take(1)
                .Prepend(operand),
            _ => [operand],
        };

    private string Bearing(Node node, Exit exit)
    {
        var series = rounds.Of(node);
        var sides = (Exit.ComparisonOf(exit.Test) ?? exit.Test).Inputs.Select(Exit.Unwrapped).ToList();
        var bound =
            !sides.Remove(node) || exit.Test.Operation.Code == Code.Switch ? null
            : sides is [var other]
                ? (
                    rounds.Of(other) is { Course: Course.Same, Kind: SeenKind.Number }
                    && other.Operation.Callee?.DeclaringType.Name != "Nullable`1"
                        ? other.Seen
                        : null
                )
            : new Seen(SeenKind.Number, Keys.Of(0), 0, "0", "");
        if (bound is null || series.Course is not (Course.Rises or Course.Falls) || series.Values.Exists(secrets.Hides))
        {
            return "";
        }

        var nears = series.Values[^1].Number < bound.Number == (series.Course == Course.Rises);
        return $", {(nears ? "towards" : "away from")} {Label(bound)}";
    }

    private string Short(Seen value) =>
        value.Kind == SeenKind.Object && value.Label.Length > LongestLabel && !secrets.Hides(value)
            ? value.Type
            : Label(value);

    private string Always(Node node) =>
        rounds.PeersOf(node).Count is var seen && seen < rounds.Count ? $"in {seen} of the {rounds.Count} rounds"
        : !rounds.IsRegular ? "each time"
        : rounds.Nodes.Exists(other =>
            other.Operation == node.Operation && other.Call != node.Call && other.Seen?.Key != node.Seen?.Key
        )
            ? "at this point of every round"
        : node.Call.Nodes.Exists(other => other.Operation == node.Operation && other.Seen?.Key != node.Seen?.Key)
            ? "on this pass of the loop in every round"
        : "in every round";

    private string CourseOf(Node node)
    {
        var series = rounds.Of(node);
        var (values, always, last) = (series.Values, Always(node), node.Seen!);
        var isHidden = values.Exists(secrets.Hides);
        string Some(IEnumerable<Seen> some) => string.Join(", ", some.Select(Label));
        string Turns(string between) =>
            isHidden ? $"{series.Period} redacted values"
            : values.TakeLast(series.Period).Select(Label).Distinct().ToList() is var labels
            && labels.Count == series.Period
            && labels.Count <= 3
                ? string.Join(between, labels)
            : $"{series.Period} {(last.HasIdentity ? "objects" : "values")}, {(Label(last) == last.Type ? "here a" : "such as")} {Label(last)}";

        return series.Course switch
        {
            Course.Same when isHidden => $"is the same {always}",
            Course.Same when last.Kind == SeenKind.Collection && series.Size != Course.Same =>
                $"is the same {last.Type} {always}, with {string.Join(", ", values.TakeLast(3).Select(one => one.Number))} items",
            Course.Same => $"is {(last.HasIdentity ? "the same " : "")}{Short(last)} {always}",
            Course.Repeats => series.Period == 2 ? $"alternates between {Turns(" and ")}" : $"goes round {Turns(", ")}",
            Course.Unknown => $"is {Label(last)}",
            _ when isHidden => "changes",
            Course.Varies when values.TakeLast(4).DistinctBy(one => one.Key).Count() == 1 =>
                $"has settled at {Label(last)}",
            Course.Rises or Course.Falls =>
                $"{(series.Course == Course.Rises ? "rises" : "falls")}{(series.Stride is { } stride && double.IsInteger(stride) ? $" by {Math.Abs(stride)}" : "")} {always} (… {Some(values.TakeLast(3))})",
            Course.Differs when last.HasIdentity =>
                $"is {(rounds.IsNewEachRound(node) ? "a new" : "another")} {(values.TrueForAll(one => Label(one) == Label(last)) ? Short(last) : values.TrueForAll(one => one.Type == last.Type) ? last.Type : "object")} {always}",
            Course.Differs when series.Size == Course.Rises => $"grows {always}, here to {Label(last)}",
            Course.Differs =>
                $"differs {always}{(Label(values[^2]) == Label(last) ? "" : $" (… {Some(values.TakeLast(2))})")}",
            _ => $"varies (… {Some(values.TakeLast(last.HasIdentity ? 2 : 3))})",
        };
    }
}
