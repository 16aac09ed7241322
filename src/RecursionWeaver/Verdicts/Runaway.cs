using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;
using RecursionWeaver.Text;

namespace RecursionWeaver.Verdicts;

/// <summary>The path to the innermost call of a recursion that did not end, and the cycle that repeats on it.</summary>
internal sealed class Runaway
{
    private const int MostCallsSearched = 4000;
    private const int MostLegs = 200;
    private const int SideCalls = 3;

    /// <summary>A turn that is taken only once in so many rounds is no part of the cycle.</summary>
    private const int LeastRoundsOfRoute = 20;

    private readonly Dictionary<MethodDescription, List<int>> calls = [];
    private readonly Lazy<Circuit?> circuit;

    /// <param name="path">The calls, outermost first. Not empty.</param>
    /// <param name="notes">What the guard saw besides, if one stopped it.</param>
    public Runaway(IReadOnlyList<PathCall> path, GuardNotes? notes)
    {
        (Path, Notes, circuit) = (path, notes, new(() => Circuit.In(this)));

        // The first half may have been the way into the trouble, and the very last calls a side trip that would end.
        var start = Math.Max(path.Count < 16 ? 0 : path.Count / 2, path.Count - MostCallsSearched);
        var late = path.Skip(start).Select(call => call.Method.Name).ToList();
        var counted = notes is { Limit: not LimitKind.Stack } && late.Contains(notes.Method) ? notes.Method : null;
        var fold = FoldedPath.Of(late, counted);
        var turn = late.GetRange(fold.Start, fold.Length);
        var entry = turn.IndexOf(path.First(call => turn.Contains(call.Method.Name)).Method.Name);
        Cycle = [.. turn.Skip(entry), .. turn.Take(entry)];
        var (first, last) = (start + late.IndexOf(Cycle[0]), start + late.LastIndexOf(Cycle[0]));
        ILookup<object, int> Turns(int from, int to) =>
            Enumerable
                .Range(from, to - from)
                .ToLookup(at => (object)(path[at].Method, path[at].Line, path[at + 1].Method, path[at + 1].CalledFrom));

        // In the order in which they first ran, so that a verdict does not depend on where the stack happened to end.
        var early = Turns(0, Math.Min(first, MostCallsSearched));
        Legs =
        [
            .. Turns(first, last)
                .Where(same => same.Skip(1).Any() || last - first < LeastRoundsOfRoute * Cycle.Length)
                .Take(MostLegs)
                .OrderBy(same => early[same.Key].Concat(same).First())
                .Select(same => Leg.Between(path[same.First()], path[same.First() + 1])),
        ];
        Legs.ForEach(leg => calls[leg.Method] = []);
        for (var index = 0; index <= last; index++)
        {
            (calls.TryGetValue(path[index].Method, out var own) ? own : null)?.Add(index);
        }

        Rounds = Math.Max(notes?.Rounds ?? 0, path.Count(call => call.Method.Name == Cycle[0]) - 1);
    }

    public IReadOnlyList<PathCall> Path { get; }

    public GuardNotes? Notes { get; }

    public MethodDescription Innermost => Path[Path.Count - 1].Method;

    /// <summary>The first method with a source that the cycle's last call leads to. Those further in are its helpers.</summary>
    public MethodDescription CalledByCycle =>
        Path.Reverse()
            .Select(call => call.Method)
            .TakeWhile(method => !Cycle.Contains(method.Name))
            .LastOrDefault(method => method.File is not null)
        ?? Innermost;

    public string[] Cycle { get; }

    public int Rounds { get; }

    /// <summary>Empty where no method recurs.</summary>
    public List<Leg> Legs { get; }

    public IEnumerable<MethodDescription> Methods => calls.Keys;

    public List<WayOut> WaysOut => field ??= [.. Legs.SelectMany(leg => WayOut.AllOf(leg, this))];

    public Relevance Relevance => field ??= new(this);

    public Circuit? Circuit => circuit.Value;

    public Doubt.Inside? Outer =>
        Notes?.Outer ?? Doubt.Inside.Of(Path.Select(call => call.Method.Name), [.. Methods.Select(one => one.Name)]);

    public Repetition Repetition => field ??= Repetition.In(this);

    /// <summary>
    /// The leg that is most likely to be edited. A cycle is closed by a handler, a callback or a call into a library
    /// more often than by the code that those were written for, or by an overload that only hands on.
    /// </summary>
    public Leg? Blamed =>
        field ??= Legs.OrderByDescending(leg => leg.Method.File is not null)
            .ThenByDescending(leg => leg.Sites.Length > 0)
            .ThenByDescending(leg => leg.Has(CallTraits.InCatch))
            .ThenByDescending(leg => Into(leg.Method).Any(before => before.Has(CallTraits.RaisesEvent)))
            .ThenByDescending(leg => leg.Has(CallTraits.Foreign))
            .ThenBy(leg => leg.Next != leg.Method && leg.Next.Name == leg.Method.Name)
            .ThenByDescending(leg => Into(leg.Method).Any(before => before.Has(CallTraits.Indirect)))
            .FirstOrDefault();

    /// <summary>The indexes on the path of the calls of one of the cycle's methods.</summary>
    public List<int> CallsOf(MethodDescription method) => calls[method];

    /// <summary>
    /// Those whose values were read, the latest first. Where there are enough, the very last are left out, since the
    /// stack may have ended in a side branch that would have returned.
    /// </summary>
    public IEnumerable<int> LatestOf(MethodDescription method)
    {
        var latest = Enumerable.Reverse(calls[method]).Where(index => Path[index].HasValues);
        var alike = latest.Where(index => Path[index].IsSampled == Path[latest.First()].IsSampled);
        return latest.Skip(alike.Skip(4 * SideCalls).Any() ? SideCalls : 0);
    }

    /// <summary>The last of the calls whose objects were read.</summary>
    public List<int> SamplesOf(MethodDescription method, int most) =>
        [.. Enumerable.Reverse(calls[method]).Where(index => Path[index].IsSampled).Take(most).Reverse()];

    /// <summary>Whether a round may put another collection into the field that holds these items.</summary>
    public bool Changes(Term items, bool orItsElements) =>
        items.Meaning.Field is { } field
        && Legs.SelectMany(leg => leg.Effects)
            .Select(write => orItsElements ? Relevance.Holder(write.Target) : write.Target.Meaning)
            .Any(target =>
                target.Field == field
                || (target.Kind == TermKind.Unknown && target.Sources.Any(one => one.Field == field))
            );

    public IEnumerable<Leg> Into(MethodDescription method) => Legs.Where(leg => leg.Next == method);

    public Leg From(MethodDescription method) =>
        Blamed?.Method == method ? Blamed : Legs.First(leg => leg.Method == method);
}
