using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Reading;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>The limits that were found in a group of steps, and the parts of it that pass none of them.</summary>
internal sealed record Proof(List<Reason> Limits, List<List<Step>> Open)
{
    public bool IsBounded => Open.Count == 0;
}

/// <summary>Takes away the ways round that pass a limit, until none is left or no more limits are found.</summary>
internal sealed class Prover(Evidence evidence)
{
    private const int MostParts = 200;
    private const int MostCounters = 40;
    private const int MostStepsTriedQuickly = 3;

    /// <summary>The depth that fits is an estimate, so a limit must lie well below it.</summary>
    private const double Margin = 0.75;

    /// <summary>A smaller number is more likely a length or a kind than a limit on depth.</summary>
    private const int LeastNotable = 8;

    private static readonly bool[] Directions = [true, false];

    private readonly Dictionary<List<Step>, List<Counter>> followed = [];
    private readonly Dictionary<string, Reason.Shrinks?> shrinking = [];

    public Evidence Evidence => evidence;

    public Proof Prove(List<Step> steps)
    {
        var rethrows = evidence.RethrowOn(steps) is not null;
        Room? RoomOn(Step step) =>
            evidence.RoomOn(step) is { } room && !(rethrows && room.Kind == RoomKind.StackCheck) ? room : null;
        var checks = steps.Select(RoomOn).OfType<Room>().Distinct().Select(room => new Reason.Checked(room));
        var (proof, parts) = (new Proof([.. checks], []), 0);
        var pending = new Queue<Nested>(
            Step.Components(steps.Where(step => RoomOn(step) is null)).Select(part => new Nested(part, part, 1))
        );
        while (pending.TryDequeue(out var nested))
        {
            var part = nested.Steps;
            var found =
                parts++ < MostParts
                    ? Counters(part)
                        .Select(counter => (counter, Stopped: StoppedBy(counter, nested)))
                        .FirstOrDefault(one => one.Stopped.Count > 0)
                    : default;
            if (found is ({ } counter, var stopped))
            {
                var limit = stopped.Select(counter.LimitOn).MaxBy(one => one!.Rounds)!;
                proof.Limits.Add(new Reason.Counted(counter.Input, counter.Rises, limit));
                foreach (
                    var rest in Step.Components(part.Where(step => !counter.Advances(step)))
                        .Concat(Step.Components(part.Except(stopped)))
                )
                {
                    pending.Enqueue(new(rest, part, nested.StartsOf(counter) * Math.Max(1, limit.Rounds)));
                }
            }
            else if (
                parts <= MostParts
                && (part.Count <= MostStepsTriedQuickly || !IsQuick(part))
                && Shrinks(part) is { } shrinks
                && Fits(
                    new(nested.Starts * shrinks.Rounds, IsDefault: false, shrinks.At),
                    part[0].CycleAmong(part.ToLookup(step => step.From))
                )
            )
            {
                proof.Limits.Add(shrinks);
            }
            else if (
                !IsQuick(part)
                && LevelledTree.In(part, evidence) is { } levels
                && nested.Starts * levels.Limit.Rounds * part.Count <= Evidence.SurelyFits
                && evidence.RethrowOn(part) is null
            )
            {
                proof.Limits.Add(levels);
            }
            else
            {
                proof.Open.Add(part);
            }
        }

        return proof;
    }

    /// <summary>Why the likeliest limit of a group does not bound one of its cycles.</summary>
    public Reason? Excuse(List<Step> cycle, List<Step> group) => IsQuick(cycle) ? null : Likeliest(cycle, group);

    private bool IsQuick(List<Step> steps) => Effort.For(steps[0].From, evidence.Readings.Program) == Effort.Quick;

    private Reason? Likeliest(List<Step> cycle, List<Step> group) =>
        (followed.TryGetValue(group, out var counters) ? counters : followed[group] = [.. Counters(group)])
            .Select(counter => Excuse(counter, cycle, group))
            .OfType<Reason>()
            .MinBy(reason => reason is Reason.StandsStill or Reason.NotCarried)
        ?? (
            group.Select(evidence.RoomOn).FirstOrDefault(room => room?.Kind == RoomKind.StackCheck) is { } check
                ? Rethrown(check.At, cycle) ?? (Reason)new Reason.CheckAvoided(check.At)
                : null
        )
        ?? (Reason?)
            cycle
                .SelectMany(step => evidence[step].Marks)
                .Where(mark => mark.Kind == MarkKind.Visited)
                .Select(mark => new Reason.Visited(mark.At))
                .FirstOrDefault();

    private Reason? Excuse(Counter counter, List<Step> cycle, List<Step> group)
    {
        IEnumerable<Limit> Compared(IEnumerable<Step> steps) =>
            from step in steps
            from test in Tests(step)
            where test.Comparison.Op != Op.NotEqual
            select counter.LimitOf(test.Comparison, test.At, step) into limit
            where limit is { Rounds: >= LeastNotable }
            select limit;

        var isMoved = group.Exists(counter.Advances);
        if (
            (!isMoved && (!counter.Rises || (counter.Input as Member)?.Slot == Slot.Count))
            || Compared(group).FirstOrDefault() is not { } some
        )
        {
            return null;
        }

        return cycle.Find(step => !counter.IsCarried(step)) is { } lost
                ? (isMoved ? new Reason.NotCarried(counter.Input, evidence[lost].At, some.At) : null)
            : !cycle.Exists(counter.Advances) ? new Reason.StandsStill(counter.Input, some.At)
            : cycle.Select(counter.LimitOn).OfType<Limit>().FirstOrDefault() is { } high
                ? (
                    Fits(high, cycle)
                        ? null
                        : Rethrown(high.At, cycle) ?? (Reason)new Reason.TooHigh(counter.Input, high)
                )
            : cycle
                .SelectMany(step => evidence[step].Marks)
                .Any(mark => mark.Kind == MarkKind.Compared && mark.At == some.At)
            && !group.Exists(step => counter.LimitOn(step)?.At == some.At)
                ? new Reason.GoesOn(counter.Input, some.At)
            : new Reason.Avoided(counter.Input, some.At);
    }

    private Reason.Shrinks? Shrinks(List<Step> part)
    {
        var key = string.Join(
            ' ',
            part.Select(step => $"{step.From.Index}:{step.Index}:{step.To.Index}").Order(StringComparer.Ordinal)
        );
        return shrinking.TryGetValue(key, out var known) ? known : shrinking[key] = Shrinking.In(part, evidence);
    }

    private Reason.Rethrown? Rethrown(SourceLine limit, List<Step> cycle) =>
        evidence.RethrowOn(cycle) is { } at ? new Reason.Rethrown(limit, at) : null;

    private bool Fits(Limit limit, List<Step> cycle) =>
        evidence.RethrowOn(cycle) is null
            ? limit.Rounds <= Margin * evidence.DepthOn1MB(cycle)
            : !limit.IsCheck && limit.Rounds <= Margin * FrameSize.Usable / FrameSize.OfRethrow;

    /// <summary>The steps that a counter stops in time. None, unless the whole group carries it and some step advances it.</summary>
    private List<Step> StoppedBy(Counter counter, Nested nested) =>
        nested.Steps is var steps
        && steps.TrueForAll(counter.IsCarried)
        && steps.Find(counter.Advances) is { } advancing
        && advancing.CycleAmong(steps.ToLookup(step => step.From)) is var round
        && steps.FindAll(step =>
            counter.LimitOn(step) is { } limit
            && Fits(limit with { Rounds = limit.Rounds * nested.StartsOf(counter) }, round)
        )
            is [_, ..] stopped
        && counter.IsLeftAlone()
            ? stopped
            : [];

    /// <summary>All that is compared on the way to a step, whether the outcome matters there or not.</summary>
    private IEnumerable<(Operation Comparison, SourceLine At)> Tests(Step step) =>
        evidence[step]
            .Marks.Where(mark => mark.Kind == MarkKind.Compared)
            .SelectMany(mark =>
                new[] { mark.Subject, Operation.Not(mark.Subject) }.Select(test => new Test((Operation)test, mark.At))
            )
            .Concat(evidence[step].Facts)
            .SelectMany(Counter.Comparisons);

    private IEnumerable<Counter> Counters(List<Step> steps)
    {
        var tested =
            from step in steps
            from test in Tests(step)
            let input = Counter.Periodic(test.Comparison) ?? Sums.Split(test.Comparison.Left).Input
            where input is not null && test.Comparison.Op != Op.Equal && MayBeNumber(input, step.From)
            from rises in Directions
            select (step.From, input, rises);
        var found = new List<Counter>();
        foreach (var (method, input, rises) in tested.Distinct().TakeWhile(_ => found.Count < MostCounters))
        {
            if (!found.Exists(counter => counter.Rises == rises && counter.IsOf(method, input)))
            {
                found.Add(new(method, input, rises, steps, evidence));
                yield return found[^1];
            }
        }
    }

    private static bool MayBeNumber(Value input, SourceMethod method) =>
        Ranges.TypeOf(input, method)?.Referent()
            is null
                or ({ IsValueType: true } and { MetadataType: not Mono.Cecil.MetadataType.Boolean });

    /// <summary>The ways round that an outer counter leaves open. A limit of theirs may start anew at each step of that counter.</summary>
    /// <param name="Steps">Those ways.</param>
    /// <param name="Outer">The group that the outer counter goes through.</param>
    /// <param name="Starts">How often they can be begun on one stack.</param>
    private sealed record Nested(List<Step> Steps, List<Step> Outer, double Starts)
    {
        public double StartsOf(Counter counter) =>
            Starts == 1 || Outer.TrueForAll(counter.Among(Outer).IsCarried) ? 1 : Starts;
    }
}
