using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>An argument, the receiver or a recorded field of one, over the calls of one method of a cycle.</summary>
internal sealed class Variable(Runaway runaway, MethodDescription method, Term term)
{
    private const int CallsStudied = 48;

    public MethodDescription Method => method;

    public Term Term => term;

    public string Name => term.Kind == TermKind.Member ? $"{term.Parts[0].Text}.{term.Text}" : term.Text;

    public List<int> Calls => runaway.CallsOf(method);

    public Leg Leg => runaway.Turn.Find(leg => leg.Method == method)!;

    public List<TraceValue> Recent =>
        field ??= [.. Calls.Skip(Math.Max(0, Calls.Count - CallsStudied)).Select(At).OfType<TraceValue>()];

    public bool IsObject => Recent.Count > 0 && Recent[Recent.Count - 1].Identity != 0;

    public bool IsConstant =>
        Recent.TrueForAll(Evaluation.IsKnown)
            ? Recent.Select(KeyOf).Distinct().Count() <= 1
            : Source is { Kind: TermKind.Parameter };

    public Trend? Number =>
        field ??= Trend.Of(
            runaway,
            Calls,
            call =>
                call.Value(term) is { Kind: ValueKind.Primitive, Value: not (bool or char) } value
                    ? Evaluation.NumberIn(value)
                    : null
        );

    public Trend? Length =>
        field ??= Trend.Of(runaway, Calls, call => call.Number(new(TermKind.Length, "Length", term)));

    /// <summary>What the call before this method passes for it, where that call goes straight here.</summary>
    public Term? Source
    {
        get
        {
            var place = runaway.Turn.IndexOf(Leg);
            var site = runaway.Turn[(place + runaway.Turn.Count - 1) % runaway.Turn.Count].Site;
            var index = method.Parameters.Select(parameter => parameter.Name).ToList().IndexOf(term.Text);
            var isStraight =
                site is not null
                && (
                    site.Target == method.Name
                    || (
                        site.Target.Length == 0
                        && !site.Has(CallTraits.Foreign)
                        && (site.Name == method.ShortName || term.Kind == TermKind.Parameter)
                        && site.Arguments.Length == method.Parameters.Count
                    )
                );
            return !isStraight ? null
                : term.Kind == TermKind.This ? site!.Receiver
                : term.Kind == TermKind.Parameter ? site!.Arguments.ElementAtOrDefault(index)
                : null;
        }
    }

    /// <summary>Whether it is read out of other data, and not computed or made.</summary>
    public bool IsFollowed =>
        Source is { Kind: TermKind.Member or TermKind.Item or TermKind.Element } source
        && source.Root.Kind is not (TermKind.New or TermKind.Call);

    public static List<Variable> AllOf(Runaway runaway) =>
        [
            .. runaway.Methods.SelectMany(method =>
                runaway
                    .Path[runaway.CallsOf(method).Last()]
                    .Entry.State.SelectMany(variable =>
                    {
                        var whole = variable.Name == "this" ? Term.This : new Term(TermKind.Parameter, variable.Name);
                        return variable
                            .Value.Fields.Select(field => new Term(TermKind.Member, field.Name, whole))
                            .Prepend(whole);
                    })
                    .Select(term => new Variable(runaway, method, term))
            ),
        ];

    /// <summary>Equal for the same object, and for equal values.</summary>
    public static string KeyOf(TraceValue value) =>
        value.Identity != 0 ? $"#{value.Identity}"
        : value.Kind == ValueKind.Text ? $"{value.Count}:{value.Value}"
        : ValueText.Of(value, width: 400);

    public TraceValue? At(int index) => runaway.Path[index].Value(term);
}
