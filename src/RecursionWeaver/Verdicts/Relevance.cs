using RecursionWeaver.Decoding;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Verdicts;

/// <summary>How the ways out of a cycle depend on a value.</summary>
[Flags]
internal enum Use
{
    None = 0,

    /// <summary>It is within reach of a test, or of code that could not be read.</summary>
    Reached = 1,
    Tested = 2,
    Length = 4,

    /// <summary>So is all that it holds.</summary>
    Contents = 8,
    Searched = 16,

    /// <summary>It is looked into, and not just compared with null or handed on to be sampled.</summary>
    Opened = 32,
}

/// <summary>
/// What the ways out of a cycle depend on: the variables and fields that they test, and all that is passed or stored
/// to make those, round the cycle until nothing is added.
/// </summary>
internal sealed class Relevance
{
    private const Use Loose = Use.Reached | Use.Contents;
    private const Use Direct = Use.Reached | Use.Tested;

    /// <summary>By field, or by method and name. The empty name stands for all of a method's variables.</summary>
    private readonly Dictionary<object, Use> uses = [];
    private readonly Dictionary<(MethodDescription Method, Term Term), Use> seen = [];
    private readonly HashSet<Field?> tallies;
    private readonly Runaway runaway;

    public Relevance(Runaway runaway)
    {
        (this.runaway, tallies) = (runaway, [.. runaway.Methods.SelectMany(method => method.Facts.Tallies)]);
        foreach (var way in runaway.WaysOut.Where(way => !way.IsSettled))
        {
            Need(way.Leg.Method, way.Test, way.Condition.Otherwise == Otherwise.Throws ? Use.Reached : Direct);
        }

        foreach (var leg in runaway.Legs)
        {
            NeedAll(
                leg.Method,
                leg.IsUnread ? [Term.Everything]
                    : leg.HasGap ? leg.Operands
                    : [],
                Loose
            );
            NeedAll(
                leg.Method,
                leg.Sites.Where(site => site.Has(CallTraits.Indirect)).Select(site => site.Receiver),
                Direct
            );
        }

        for (var before = -1; before != Size;)
        {
            before = Size;
            runaway.Legs.ForEach(Follow);
        }
    }

    /// <summary>Every term that has a say, with the method that it is written in.</summary>
    public IEnumerable<(MethodDescription Method, Term Term)> Terms => seen.Keys;

    /// <summary>The changes that a round makes, before its calls, to what has a say.</summary>
    public IEnumerable<(Leg Leg, Effect Effect)> Writes =>
        runaway.Legs.SelectMany(leg =>
            leg.Effects.Where(one => Of(leg.Method, one.Target) != 0).Select(one => (leg, one))
        );

    private int Size => seen.Values.Concat(uses.Values).Sum(use => (int)use);

    /// <summary>The variable or the field that a target is, or is an element of.</summary>
    public static Term Holder(Term target) =>
        target.Meaning is { Kind: TermKind.Element or TermKind.Item, Parts: [var items, ..] }
            ? Holder(items)
            : target.Meaning;

    public Use Of(MethodDescription method, Term target) =>
        Holder(target) switch
        {
            { IsRoot: true } root => Of((method, root.Text)) | Of((method, "")) | Of(root.Field),
            { Field: { } field } => Of(field),
            var other => other.Sources.Aggregate(Use.None, (all, one) => all | Of(one.Field)),
        };

    public Use OfRoot(MethodDescription method, Reading root) =>
        Of((method, root.Path)) | (IsTally(root) ? 0 : Of((method, ""))) | Of(root.Field);

    public Use OfPart(Reading part, Use ofOwner) =>
        (part.Field is null ? ofOwner & Direct : Of(part.Field))
        | ((ofOwner & Use.Contents) != 0 && !IsTally(part) ? Loose : 0);

    /// <summary>Such a counter has a say only where a way out names it, as one in another project may.</summary>
    public bool IsTally(Reading reading) => tallies.Contains(reading.Field);

    /// <summary>The readings of a call that have a say.</summary>
    public IEnumerable<(Reading Reading, Use Use)> In(PathCall call)
    {
        var opened = new HashSet<(string, Use)>();
        var pending = new Queue<(Reading, Use)>(call.State.Roots.Select(root => (root, OfRoot(call.Method, root))));
        while (pending.Count > 0)
        {
            if (pending.Dequeue() is (var reading, not Use.None and var use))
            {
                yield return (reading, use);
                foreach (
                    var part in opened.Add((call.State.First(reading).Path, use)) ? call.State.Inside(reading) : []
                )
                {
                    pending.Enqueue((part, OfPart(part, use)));
                }
            }
        }
    }

    private static bool IsNoLoop(Term test) => test.Op != Op.MoveNext;

    private Use Of(object? key) => key is not null && uses.TryGetValue(key, out var use) ? use : Use.None;

    private void Follow(Leg leg)
    {
        foreach (var one in uses.ToList())
        {
            if (one.Key is ValueTuple<MethodDescription, string>(var method, var name) && method == leg.Next)
            {
                var passed = name.Length == 0 ? leg.Operands : leg.Passes(name);
                NeedAll(
                    leg.Method,
                    passed.Where(term => term.Kind != TermKind.Captured),
                    leg.HasGap ? Loose : one.Value & ~Use.Opened
                );
                passed
                    .Where(term => term.Kind == TermKind.Captured)
                    .ToList()
                    .ForEach(term => Note((leg.Method, term.Text), one.Value));
            }
        }

        // What is added to a collection is compared where it is read, so only the tests before that count here.
        foreach (var effect in leg.Effects.Where(one => one is { Stored.Op: Op.Put, Value.Kind: TermKind.Unknown }))
        {
            var isTested = Of(leg.Method, effect.Target).HasFlag(Use.Tested);
            NeedAll(leg.Method, isTested ? effect.Value.Sources.Skip(1).Where(IsNoLoop) : [], Use.Reached);
        }

        // What a large helper stores may come from all that it reads, as the next token does from the position.
        foreach (var effect in leg.Effects.Where(one => one.Stored.Op != Op.Put))
        {
            var use = Of(leg.Method, effect.Target) & Direct;
            Need(
                leg.Method,
                effect.Value,
                effect.Target.Kind != TermKind.Unknown ? use
                    : use == Direct ? Use.Reached
                    : 0
            );
        }
    }

    private void Note(object? key, Use use)
    {
        if (key is not null)
        {
            uses[key] = Of(key) | use;
        }
    }

    private void NeedAll(MethodDescription method, IEnumerable<Term?> terms, Use use) =>
        terms.OfType<Term>().ToList().ForEach(term => Need(method, term, use));

    private void Need(MethodDescription method, Term term, Use use)
    {
        seen.TryGetValue((method, term), out var known);
        if ((use & ~known) == 0)
        {
            return;
        }

        seen[(method, term)] = known | use;
        Note(term.IsRoot ? (method, term.Text) : null, use);
        Note(term.Field, use);

        // An enumerator inside a loop's own is as new as that one.
        var isOwn = term is { Op: Op.MoveNext, Parts: [{ Root.Op: Op.Enumerate }] };
        var (opened, direct) = (use | Use.Opened, (use & Direct) | Use.Opened);
        var isHandedOn = term.Kind == TermKind.New && !use.HasFlag(Use.Opened);
        NeedAll(
            method,
            term.Sources.Where(one => !isHandedOn && (!isOwn || one.Kind != TermKind.Outside)),
            term.IsSpelledOut ? use : direct
        );
        switch (term)
        {
            case { IsSpelledOut: true }:
                break;
            case { Kind: TermKind.Contents }:
                Note(term.Parts.Length == 0 ? (method, "") : null, Loose);
                NeedAll(method, term.Parts, Loose | Use.Opened);
                break;
            case { Kind: TermKind.Member, Field: not null }:
                NeedAll(method, term.Parts, direct);
                break;
            case { Op: Op.Less, Parts: [{ Kind: TermKind.Unknown } index, { Kind: TermKind.Length } length] }:
                // A loop over a collection only goes through its items.
                NeedAll(method, [index, .. length.Parts], opened);
                break;
            case { Kind: TermKind.Length }
            or { Op: Op.Find }:
                NeedAll(method, term.Parts.Take(1), opened | (term.Op == Op.Find ? Use.Searched : Use.Length));
                NeedAll(method, term.Parts.Skip(1), opened);
                break;
            case { IsComparison: true, Parts: [var compared, { Kind: TermKind.Literal, Text: "null" }] }:
                Need(method, compared, use & ~Use.Opened);
                break;
            case var _ when isHandedOn:
                // A counter that it is given has a say only if the field that gets it has one.
                NeedAll(method, term.Parts.Where(part => part.Kind != TermKind.Operator || part.Op == Op.As), use);
                break;
            default:
                NeedAll(method, term.Parts, term.Op == Op.As ? use : opened);
                break;
        }
    }
}
