using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>
/// A number that a method of a group tests, followed through all the group's calls. It may be an argument in one method and
/// a field in the next.
/// </summary>
internal sealed class Counter
{
    private const int LongestPeriod = 256;

    private readonly Evidence evidence;
    private readonly List<Step> steps;
    private readonly Dictionary<SourceMethod, Value> inputs;
    private readonly Dictionary<Step, Interval> changes = [];
    private readonly Dictionary<Step, Limit?> limits = [];
    private Interval? start;

    public Counter(SourceMethod method, Value input, bool rises, List<Step> steps, Evidence evidence)
    {
        (Input, Rises, this.steps, this.evidence, inputs) = (input, rises, steps, evidence, new() { [method] = input });
        var into = steps.ToLookup(step => step.To);
        for (var pending = new Queue<SourceMethod>([method]); pending.TryDequeue(out var callee);)
        {
            foreach (var step in into[callee])
            {
                if (Sums.Split(evidence[step].Translate(inputs[callee])) is ({ } source, var change))
                {
                    if (inputs.TryAdd(step.From, source))
                    {
                        pending.Enqueue(step.From);
                    }

                    var progress = rises ? change : new(-change.Most, -change.Least);
                    if (inputs[step.From] == source && progress.Least >= 0)
                    {
                        changes[step] = progress;
                    }
                }
            }
        }
    }

    public Value Input { get; }

    public bool Rises { get; }

    private Interval Start =>
        start ??= inputs
            .Select(one => evidence.Ranges.AtStart(one.Value, one.Key, inputs.Keys, Rises))
            .Aggregate((all, one) => all.Or(one))
            is { IsEmpty: false } found
            ? found
            : Interval.All;

    /// <summary>The comparisons in a fact, each both ways round.</summary>
    public static IEnumerable<(Operation Comparison, SourceLine At)> Comparisons(Value fact) =>
        fact switch
        {
            Test test => [(test.Comparison, test.At), (test.Comparison.Mirrored, test.At)],
            Operation both => Comparisons(both.Left).Concat(Comparisons(both.Right)),
            _ => [],
        };

    /// <summary>What a comparison with a remainder, as in <c>depth % 16 != 0</c>, takes the remainder of.</summary>
    public static Value? Periodic(Operation comparison) =>
        comparison
            is
        {
            Op: Op.NotEqual,
            Left: Operation
            {
                Op: Op.Remainder or Op.And,
                Right: Constant { Number: > 0 and <= LongestPeriod }
            } left,
            Right: Constant { Number: 0 }
        }
            ? Sums.Split(left.Left).Input
            : null;

    /// <summary>Whether the callee gets the counter, and no further from its limit.</summary>
    public bool IsCarried(Step step) => changes.ContainsKey(step);

    public bool Advances(Step step) => changes.TryGetValue(step, out var change) && change.Least > 0;

    /// <summary>The same counter, followed through other steps.</summary>
    public Counter Among(List<Step> others) => new(inputs.First().Key, Input, Rises, others, evidence);

    public bool IsOf(SourceMethod method, Value input) => inputs.GetValueOrDefault(method) == input;

    /// <summary>The lowest limit that holds whenever a step is taken.</summary>
    public Limit? LimitOn(Step step) =>
        limits.TryGetValue(step, out var known)
            ? known
            : limits[step] = Lowest(evidence[step].Facts.Select(fact => LimitIn(fact, step)));

    /// <summary>The limit that a comparison would be, if the recursion went on only where it holds.</summary>
    public Limit? LimitOf(Operation comparison, SourceLine at, Step step)
    {
        var (input, offset) = Sums.Split(comparison.Left);
        var isEquality = comparison.Op == Op.NotEqual;
        if (
            input is null
            || !IsOf(step.From, input)
            || offset.Least != offset.Most
            || !(
                isEquality ? StepsByOne || IsTestedAtEachStep(at)
                : Rises ? comparison.Op is Op.Less or Op.LessOrEqual
                : comparison.Op is Op.Greater or Op.GreaterOrEqual
            )
        )
        {
            return null;
        }

        var facts = evidence[step].Facts;
        var bound = evidence.Ranges.Of(comparison.Right, step.From, facts);
        if (bound.IsOpen(upward: Rises) || WrapsBefore(bound.Admitted(comparison.Op), input, step.From))
        {
            return null;
        }

        // The method may refuse a start that is too far away.
        var first = Start.And(evidence.Ranges.Narrowed(Interval.All, input, step.From, facts));
        var from = first.Apply(Op.Add, offset);
        var (nearest, farthest) = Rises
            ? (bound.Least - from.Most, bound.Most - from.Least)
            : (from.Least - bound.Most, from.Most - bound.Least);
        var isInclusive = comparison.Op is Op.LessOrEqual or Op.GreaterOrEqual;
        return first.IsOpen(upward: !Rises) || (isEquality && nearest < 0)
            ? null
            : new(Math.Max(0, farthest + (isInclusive ? 1 : 0)), bound.IsDefault || from.IsDefault, at);
    }

    /// <summary>Whether no call that returns, of the group or beside it, leaves a field further from its limit.</summary>
    public bool IsLeftAlone()
    {
        var slots = inputs.Values.OfType<Member>().Select(member => member.Slot).Distinct().ToList();
        var leading = slots.ConvertAll(evidence.Writers.LeadingTo);
        var (seen, pending) = (inputs.Keys.ToHashSet(), new Queue<SourceMethod>(slots.Count == 0 ? [] : inputs.Keys));
        while (pending.TryDequeue(out var method))
        {
            var reading = evidence.Readings.Of(method);
            var places = inputs.TryGetValue(method, out var own)
                ? [own]
                : reading
                    .Exits?.SelectMany(exit => exit.Memory.Written)
                    .Select(one => one.Key)
                    .Where(place =>
                        place is Member { IsKnown: true } member
                        && member.Slot.Type is not null
                        && slots.Contains(member.Slot)
                    );
            if (
                seen.Count > Evidence.MostMethods
                || reading.Exits?.TrueForAll(exit => places!.OfType<Member>().All(place => IsKept(place, exit.Memory)))
                    != true
            )
            {
                return false;
            }

            reading
                .Skipped.Where(callee => leading.Exists(set => set.Contains(callee)) && seen.Add(callee))
                .ToList()
                .ForEach(pending.Enqueue);
        }

        return true;
    }

    private static Limit? Lowest(IEnumerable<Limit?> all) => all.OfType<Limit>().MinBy(limit => limit.Rounds);

    private static IEnumerable<Test> Conjuncts(Value fact) =>
        fact is Operation { Op: Op.And } both ? Conjuncts(both.Left).Concat(Conjuncts(both.Right))
        : fact is Test test ? [test]
        : [];

    private static Value Current(Value input, Memory memory) =>
        input is Member member
            ? memory.Field(
                member.Owner is Member { Slot: var outer } owner
                && (outer == Slot.Referent || Writers.FieldOf(outer)?.FieldType.IsValueType == true)
                    ? Current(owner, memory)
                    : member.Owner,
                member.Slot
            )
            : input;

    /// <summary>A test for equality is a limit only for a counter that meets it after each single step.</summary>
    private bool StepsByOne =>
        changes.Values.All(change => change.Most <= 1)
        && Step.Components(steps.Where(step => !Advances(step))).Count == 0
        && (
            steps.Where(Advances).DistinctBy(step => (step.From, step.Index)).Count() == 1
            || steps.Where(Advances).Select(step => step.To).Distinct().Count() == 1
        );

    private bool IsTestedAtEachStep(SourceLine at) =>
        changes.Values.All(change => change.Most <= 1)
        && steps
            .Where(Advances)
            .All(step =>
                evidence[step]
                    .Facts.OfType<Test>()
                    .Any(test => test.At == at && test.Inputs.Contains(inputs[step.From]))
            );

    /// <summary>Whether a counter of a small type goes on at the last number that fits it.</summary>
    private bool WrapsBefore(Interval admitted, Value input, SourceMethod method) =>
        admitted != Interval.All
        && Ranges.TypeOf(input, method) is { } type
        && Interval.OfType(type) is { Most: <= ushort.MaxValue } fitting
        && (Rises ? admitted.Most >= fitting.Most : admitted.Least <= fitting.Least);

    /// <summary>Whether a fact says that the counter's object is null, which no call that carries the counter passes.</summary>
    private bool IsOfFirstCall(Value fact, SourceMethod method) =>
        fact is Operation { Op: Op.And } both
            ? IsOfFirstCall(both.Left, method) || IsOfFirstCall(both.Right, method)
            : fact is Test { Comparison: { Op: Op.Equal, Right: Constant { Number: 0 } } test }
                && test.Left == (inputs[method] as Member)?.Owner;

    private bool IsKept(Member place, Memory memory) =>
        Sums.Split(Current(place, memory)) is var (input, change)
        && input == place
        && (Rises ? change.Least >= 0 : change.Most <= 0);

    private Limit? LimitIn(Value fact, Step step) =>
        fact switch
        {
            Test => Lowest(Comparisons(fact).Select(one => LimitOf(one.Comparison, one.At, step))),
            Operation { Op: Op.And } both => Lowest([LimitIn(both.Left, step), LimitIn(both.Right, step)]),
            Operation either => Instead(either.Left, either.Right, step) ?? Instead(either.Right, either.Left, step),
            _ => null,
        };

    /// <summary>The limit in one alternative, where the other is a limit too, a stack check, or impossible.</summary>
    private Limit? Instead(Value fact, Value other, Step step)
    {
        if (evidence.RoomIn(other, step.From) is { } room)
        {
            // A check at one depth alone is passed once, and never again.
            var tests = Conjuncts(fact).SelectMany(Comparisons).ToList();
            var depth = Lowest(
                tests
                    .Where(one => one.Comparison.Op != Op.NotEqual)
                    .Select(one => LimitOf(one.Comparison, one.At, step))
            );
            var isPeriodic = tests.Exists(one =>
                Periodic(one.Comparison) is { } input && IsOf(step.From, input) && StepsByOne
            );
            return depth is null && !isPeriodic
                ? null
                : new(depth?.Rounds ?? LongestPeriod, IsDefault: false, room.At) { IsCheck = true };
        }

        return LimitIn(fact, step) is not { } limit ? null
            : LimitIn(other, step) is { } second ? (second.Rounds > limit.Rounds ? second : limit)
            : IsOfFirstCall(other, step.From) ? limit
            : evidence.Ranges.IsFalse(other, step.From) ? limit with { IsDefault = true }
            : null;
    }
}
