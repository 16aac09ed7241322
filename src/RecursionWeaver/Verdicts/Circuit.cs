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
    private const int MostHops = 3;
    private const int MostMethods = 12;

    public bool IsOfObjects => Values.TrueForAll(value => value.Identity != 0);

    /// <summary>Whether objects, or the rows of a table, lead back to each other.</summary>
    public bool IsInData =>
        Provenance.IsWalk && (IsOfObjects || Provenance.Hops.TrueForAll(hop => hop.Term.Meaning.IsLink));

    public static Circuit? In(Runaway runaway) =>
        (
            from method in runaway.Methods.OrderByDescending(one => runaway.CallsOf(one).Count).Take(MostMethods)
            let calls = Enumerable
                .Reverse(runaway.CallsOf(method))
                .Where(index => runaway.Path[index].HasValues)
                .Take(MostCalls)
                .ToList()
            from root in calls.Count > 2 ? runaway.Path[calls[0]].State.Roots : []
            where
                runaway.Relevance.OfRoot(method, root) != 0 && root.Kind is not (ReadingKind.Hidden or ReadingKind.Null)
            where (root.Identity != 0 || !root.IsCut) && !root.Path.Contains(':')
            select Of(runaway, method, root, calls)
        )
            .OfType<Circuit>()
            .OrderByDescending(circuit => circuit.IsInData && circuit.Values.Count > 1)
            .ThenByDescending(circuit => circuit.Values.Count > 1)
            .ThenByDescending(circuit => circuit.Name != "this")
            .ThenByDescending(circuit => circuit.IsOfObjects)
            .FirstOrDefault();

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
        var sampled = runaway.SamplesOf(method, 100).Select(At).OfType<Reading>().ToLookup(value => value.Key);
        var all = calls.Take(again).Select(At).OfType<Reading>().ToList();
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
        var circuit = new Circuit(method, last.Path, calls, values, Provenance.Of(runaway, method, last.Path));

        // Services that refer to each other are no data, unless each hands the same message on.
        var hops = circuit.Provenance.Hops;
        var isWiring =
            hops.Count > MostHops
            || (hops.Count > 1 && hops.Exists(hop => !hop.Leg.HasGap && hop.Term.Meaning.Kind == TermKind.Call))
            || last.Path == "this" && hops.Select(hop => hop.Leg.Next.ShortName).Distinct().Count() > 1;
        return values.Count > 1 || (circuit.IsInData && !isWiring && !hops.Exists(hop => hop.Term.Meaning.IsRoot))
            ? circuit
            : null;
    }
}
