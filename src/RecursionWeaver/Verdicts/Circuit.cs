using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>A variable that has a say in the ways out, and that goes round through the same values.</summary>
/// <param name="Method">Its method.</param>
/// <param name="Name">Its name.</param>
/// <param name="Calls">The indexes on the path of the calls of one round of values, and of the first that repeats.</param>
/// <param name="Values">Its values in a round, from the one that it had first.</param>
/// <param name="Provenance">How each is made from the last.</param>
internal sealed record Circuit(
    MethodDescription Method,
    string Name,
    List<int> Calls,
    List<Reading> Values,
    Provenance Provenance
)
{
    private const int MostCalls = 1000;
    private const int MostSamples = 100;
    private const int MostMethods = 12;

    /// <summary>By a longer way, such as through a registry, nearly any object holds any other.</summary>
    private const int MostFieldsInLink = 2;

    public bool IsOfObjects => Values.TrueForAll(value => value.Identity != 0);

    /// <summary>The paths at which its samples held its next value. Empty unless that was seen for every value.</summary>
    public List<string> Links { get; init; } = [];

    /// <summary>Whether code that was not read takes part in making the next value.</summary>
    public bool HasGap =>
        !Provenance.IsWalk || Provenance.Hops.Exists(hop => hop.Leg.HasGap || hop.Term.Kind == TermKind.Unknown);

    /// <summary>
    /// The steps from one value to the next. Where several pass through calls or unread code, there are none, since it
    /// is not known which of a call's operands its result comes from.
    /// </summary>
    public List<Term> Route
    {
        get
        {
            var steps = Enumerable
                .Reverse(Provenance.Hops)
                .Where(hop => !hop.Term.Meaning.IsRoot && !(hop.Leg.HasGap && hop.Leg.IsCalledOn(hop.Term)))
                .Select(hop => hop.Term is { Kind: TermKind.Item, Parts: [var items] } ? items : hop.Term)
                .Where(term => term.Kind != TermKind.Unknown)
                .ToList();
            var isUnsure = HasGap || steps.SelectMany(step => step.All()).Any(term => term.Kind == TermKind.Call);
            var isPartial =
                !steps.TrueForAll(step => step.CanBeQuoted)
                || Provenance.Hops.Exists(hop => hop.Term.Kind == TermKind.Unknown);
            return isPartial || (isUnsure && !steps.TrueForAll(step => step.IsSame(steps[0]))) ? [] : steps;
        }
    }

    /// <summary>Whether objects, or the rows of a table, lead back to each other.</summary>
    public bool IsInData =>
        (
            Provenance.IsWalk
            && (IsOfObjects || Provenance.Hops.TrueForAll(hop => hop.Term.Meaning.IsLink))
            && !IsOnlyHandedOn
        ) || (Links.Count > 0 && Values.Count > 1 && Name.Split('.', '[')[0] != "this");

    /// <summary>As where two arguments change places. Nothing then shows that one holds the other.</summary>
    private bool IsOnlyHandedOn => Provenance.Hops.TrueForAll(hop => hop.Term.IsRoot);

    /// <summary>Whether a sample has it in a collection of its own, and the cycle goes through that collection's items.</summary>
    private bool IsSeenAmongItsItems =>
        Provenance
            .Hops.SelectMany(hop => hop.Term.AllInputs())
            .Where(term => term.Kind is TermKind.Item or TermKind.Element)
            .Select(term => term.Parts[0].Path)
            .Any(items =>
                Links.Exists(link =>
                    link.StartsWith($"{items}[", StringComparison.Ordinal)
                    || link.StartsWith($"{items}.", StringComparison.Ordinal)
                )
            );

    /// <summary>A helper may just hand a number or a text back.</summary>
    private bool IsGivenByOneStep =>
        Route is [var step, ..] all && all.TrueForAll(step.IsSame) && (IsOfObjects || step.Root.Kind != TermKind.Call);

    /// <summary>As by a query whose items include it, or by the formatting or hashing of a field that was seen to hold it.</summary>
    private bool IsHandedBackByLibrary =>
        Provenance.Hops.FindAll(hop => hop.Leg.HasGap) is [_, ..] gaps
        && gaps.TrueForAll(hop =>
            hop.Term.Meaning.Kind == TermKind.Call
                ? hop.Leg.Has(CallTraits.Foreign) && Name != "this"
                : Links.Count > 0 && Method.Parameters.Count == 0
        );

    public static Circuit? In(Runaway runaway) =>
        (
            from method in runaway.Methods.OrderByDescending(one => runaway.CallsOf(one).Count).Take(MostMethods)
            let calls = runaway.LatestOf(method).Take(MostCalls).ToList()
            from root in calls.Count > 2 ? runaway.Path[calls[0]].State.Roots : []
            where
                runaway.Relevance.OfRoot(method, root) != 0 && root.Kind is not (ReadingKind.Hidden or ReadingKind.Null)
            where (root.Identity != 0 || !root.IsCut) && !root.Path.Contains(':')
            where root.Path != "this" || !runaway.Path[calls[0]].HasClosure
            select Of(runaway, method, root, calls) ?? CarriedBy(root, runaway, method)
        )
            .OfType<Circuit>()
            .OrderByDescending(circuit => circuit.IsInData && circuit.Values.Count > 1)
            .ThenByDescending(circuit => circuit.Values.Count > 1)
            .ThenByDescending(circuit => circuit.Name != "this")
            .ThenByDescending(circuit => circuit.IsOfObjects)
            .FirstOrDefault();

    /// <summary>An argument may be made anew in each round, only to carry the data.</summary>
    private static Circuit? CarriedBy(Reading root, Runaway runaway, MethodDescription method)
    {
        bool IsSampled(int index) => runaway.Path[index].IsSampled;
        var sampled = runaway.LatestOf(method).SkipWhile(index => !IsSampled(index)).TakeWhile(IsSampled).ToList();
        return (sampled.Count > 2 ? runaway.Relevance.In(runaway.Path[sampled[0]]) : [])
            .Where(one => one.Reading.Owner == root.Path && one.Reading.Identity != 0)
            .Select(one => Of(runaway, method, one.Reading, sampled))
            .FirstOrDefault(circuit => circuit is { IsInData: true, Values.Count: > 1 });
    }

    private static List<string> LinksOf(Runaway runaway, MethodDescription method, string name, List<Reading> values)
    {
        var samples = runaway.SamplesOf(method, MostSamples).ConvertAll(index => runaway.Path[index].State);

        // What the recursion itself has stored is its result, and not its cause.
        bool IsWritten(Field field) => runaway.Changes(Term.Of(field), orItsElements: true);
        var links = values.Select(
            (value, at) =>
                samples
                    .FindLast(sample => sample.Find(name)?.Identity == value.Identity)
                    ?.WayTo(values[(at + 1) % values.Count].Identity, name, IsWritten)
        );
        return
            links.ToList() is var all
            && all.TrueForAll(link => link?.Substring(name.Length).Count(letter => letter == '.') <= MostFieldsInLink)
            ? [.. all.OfType<string>().Distinct()]
            : [];
    }

    private static Circuit? Of(Runaway runaway, MethodDescription method, Reading last, List<int> latestFirst)
    {
        Reading? At(int index) => runaway.Path[index].State.Find(last.Path);
        bool IsSame(int index) => At(index) is { } value && value.Kind == last.Kind && value.Key.Equals(last.Key);

        // A value may be passed on unchanged a few times before it moves.
        var moved = Math.Max(1, latestFirst.FindIndex(index => !IsSame(index)));
        var again = latestFirst.FindIndex(moved, IsSame);
        if (
            again < 0
            || (last.Identity == 0 && last.Kind is not (ReadingKind.Number or ReadingKind.Text or ReadingKind.Type))
        )
        {
            return null;
        }

        var calls = latestFirst.Take(again + 1).Reverse().ToList();
        var sampled = runaway.SamplesOf(method, MostSamples).Select(At).OfType<Reading>().ToLookup(value => value.Key);
        var all = calls.Take(again).Select(At).OfType<Reading>().ToList();
        if (all.Exists(value => value is { Identity: 0, IsCut: true } or { Kind: ReadingKind.Null }))
        {
            // A text that was cut short cannot be compared with one that was read whole, and null leads nowhere.
            return null;
        }

        // An object that is made anew on the way round is no part of what repeats.
        var before = latestFirst
            .Skip(again + 1)
            .Take(again)
            .Select(At)
            .OfType<Reading>()
            .Select(one => one.Key)
            .ToList();
        all.RemoveAll(value => before.Count == again && !before.Contains(value.Key));
        var values = all.Where((value, at) => at == 0 || !value.Key.Equals(all[at - 1].Key))
            .Where((value, at) => at == 0 || !value.Key.Equals(last.Key))
            .Select(value => sampled[value.Key].FirstOrDefault() ?? value)
            .ToList();
        var entry = runaway
            .CallsOf(method)
            .Take(MostCalls)
            .Select(index => At(index) is { } early ? values.FindIndex(value => value.Key.Equals(early.Key)) : -1)
            .FirstOrDefault(found => found >= 0);
        values = [.. values.Skip(entry), .. values.Take(entry)];
        var provenance = last.Owner.Length > 0 ? new([], ComesRound: false) : Provenance.Of(runaway, method, last.Path);
        var circuit = new Circuit(method, last.Path, calls, values, provenance)
        {
            Links = last.Identity == 0 ? [] : LinksOf(runaway, method, last.Path, values),
        };

        return values.Count > 1 || (values.Count == 1 && circuit.LeadsToItself(runaway)) ? circuit : null;
    }

    /// <summary>Most variables stay the same in every round, and objects that serve each other hold each other.</summary>
    private bool LeadsToItself(Runaway runaway) =>
        IsInData
        && (
            IsSeenAmongItsItems
            || (!runaway.Legs.Exists(leg => leg.CallsDelegate) && (HasGap ? IsHandedBackByLibrary : IsGivenByOneStep))
        );
}
