using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;
using Start = System.Int128?[];

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>
/// Tries a recursion whose tests and arguments are arithmetic, such as one that halves a range. It computes the rounds from
/// all small starts, from the constants that are tested, and from the ends of each type. A test of anything else may come
/// out either way.
/// </summary>
internal sealed class Shrinking
{
    private const int MostSteps = 12;
    private const int MostInputs = 4;
    private const int LargeStarts = 160;
    private const int Orders = 6;
    private const int MostStates = 40_000;

    /// <summary>So that the sum of two indexes does not overflow.</summary>
    private const int LongestInput = 1 << 29;

    private readonly List<Step> steps;
    private readonly Evidence evidence;
    private readonly Dictionary<SourceMethod, List<Value>> inputs;
    private readonly Dictionary<Step, Value[]> facts;
    private readonly Dictionary<Step, Value[]> passed;
    private readonly Dictionary<SourceMethod, List<Interval?>> types;
    private readonly Dictionary<string, int> heights = [];
    private readonly HashSet<Step> taken = [];
    private readonly Random random = new(1);

    private Shrinking(List<Step> steps, Evidence evidence)
    {
        (this.steps, this.evidence) = (steps, evidence);
        inputs = steps.Select(step => step.From).Distinct().ToDictionary(method => method, _ => new List<Value>());
        var tested = steps.SelectMany(step =>
            evidence[step].Facts.SelectMany(fact => fact.Inputs).Select(input => (step.From, input))
        );

        // What is tested and changes comes first, since only a few inputs are followed.
        var pending = new Queue<(SourceMethod, Value)>(
            tested
                .Distinct()
                .OrderBy(one => !Changes(one.From, one.input))
                .Where(one => IsFollowed(one.From, one.input))
        );
        while (pending.TryDequeue(out var next))
        {
            var (method, input) = next;
            if (inputs[method].Count < MostInputs && !inputs[method].Contains(input))
            {
                inputs[method].Add(input);
                steps
                    .FindAll(step => step.To == method)
                    .ForEach(step =>
                        Passed(step, input).Inputs.ToList().ForEach(source => pending.Enqueue((step.From, source)))
                    );
            }
        }

        types = inputs.ToDictionary(
            one => one.Key,
            one =>
                one.Value.ConvertAll(input => Ranges.TypeOf(input, one.Key) is { } type ? Interval.OfType(type) : null)
        );
        facts = steps.ToDictionary(
            step => step,
            step => Array.FindAll(evidence[step].Facts, fact => fact.Inputs.Any(inputs[step.From].Contains))
        );
        passed = steps.ToDictionary(
            step => step,
            step => inputs[step.To].Select(input => Passed(step, input)).ToArray()
        );
    }

    public static Reason.Shrinks? In(List<Step> steps, Evidence evidence) =>
        steps.Count <= MostSteps && Step.Components(steps.Where(step => evidence[step].Facts.Length == 0)).Count == 0
            ? new Shrinking(steps, evidence).Try()
            : null;

    private static Int128 Fitted(Int128 number, Interval type)
    {
        var (least, span) = ((Int128)type.Least, Int128.One << (int)Math.Round(Math.Log2(type.Most - type.Least + 1)));
        return least + ((((number - least) % span) + span) % span);
    }

    private static Int128? Evaluate(Value value, List<Value> names, Start numbers)
    {
        Int128? Of(Value part) => Evaluate(part, names, numbers);
        return value switch
        {
            Constant constant => constant.Number,
            Made => int.MaxValue - 1,
            Test test => Of(test.Comparison),
            Extreme either => (Of(either.Left), Of(either.Right)) is ({ } left, { } right)
                ? (either.IsLeast ? Int128.Min(left, right) : Int128.Max(left, right))
                : null,
            Operation both => (Of(both.Left), Of(both.Right)) switch
            {
                ({ } left, { } right) => Operation.Compute(both.Op, left, right, both.IsUnsigned),
                var (left, right) when both is { Op: Op.And, IsCondition: true } && (left == 0 || right == 0) => 0,
                _ => null,
            },
            _ => names.IndexOf(value) is >= 0 and var index ? numbers[index] : null,
        };
    }

    /// <summary>Whether a value is more than handed on or counted, which is all that most recursions do.</summary>
    private static bool Leaps(Value value, Value input, Step step) =>
        value is Made
        || (
            value.IsKnown
            && value is not Stored
            && (
                Sums.Split(value) is not ({ } source, var change)
                || change.Least != change.Most
                || (source is Argument && source != input && step.From == step.To)
            )
        );

    private Value Passed(Step step, Value input) =>
        evidence[step].HasCalled
        && input is Member { Slot: var slot }
        && (slot == Slot.Referent || Writers.FieldOf(slot) is { IsInitOnly: false })
            ? Value.Unknown
            : evidence[step].Translate(input);

    private bool Changes(SourceMethod method, Value input) =>
        steps.Exists(step =>
            step.To == method && evidence[step].Translate(input) is Operation or Constant or Made or Extreme
        );

    private bool IsFollowed(SourceMethod method, Value input) =>
        steps.Exists(step => step.To == method && evidence[step].Translate(input) is Made or { IsKnown: true });

    private Reason.Shrinks? Try()
    {
        var changing = steps
            .SelectMany(step =>
                inputs[step.To]
                    .Where(
                        (input, index) => passed[step][index] is var value && value != input && value != Value.Unknown
                    )
            )
            .Distinct()
            .ToList();
        var tests = steps
            .SelectMany(step => evidence[step].Facts)
            .SelectMany(Counter.Comparisons)
            .Where(test => test.Comparison.Inputs.Any(changing.Contains))
            .ToList();
        if (
            tests.Count == 0
            || !steps.Exists(step =>
                passed[step].Where((value, index) => Leaps(value, inputs[step.To][index], step)).Any()
            )
        )
        {
            return null;
        }

        var (deepest, sampled) = (0, Sampled(changing, tests.ConvertAll(test => test.Comparison)));
        List<Int128> tested =
        [
            .. tests
                .Select(test => test.Comparison.Right)
                .OfType<Constant>()
                .SelectMany(one => new[] { (Int128)one.Number - 1, one.Number, (Int128)one.Number + 1 }),
        ];
        foreach (var (method, names) in inputs)
        {
            var ranges = names.ConvertAll(input =>
                sampled.Contains((method, input)) ? StartOf(input, method) : (Interval?)null
            );
            if (ranges.Exists(range => range?.IsEmpty == true))
            {
                continue;
            }

            foreach (var start in SmallStarts(ranges))
            {
                if ((deepest = Math.Max(deepest, Height(method, start, 0))) > Evidence.SurelyFits)
                {
                    return null;
                }
            }

            for (var count = 0; count < LargeStarts / inputs.Count; count++)
            {
                Start start = [.. ranges.Select(range => range is { } known ? Sample(known, tested) : null)];
                for (var order = 0; order < steps.Count + (steps.Count > 2 ? Orders : 0); order++)
                {
                    if ((deepest = Math.Max(deepest, Walk(method, start, order))) > Evidence.SurelyFits)
                    {
                        return null;
                    }
                }
            }
        }

        return taken.Count < steps.Count
            ? null
            : new(
                [.. changing.Where(input => tests.Exists(test => test.Comparison.Inputs.Contains(input)))],
                deepest,
                tests[0].At
            );
    }

    /// <summary>
    /// The inputs that are given numbers to start from: those that have a part in what changes, and that each round computes
    /// from such inputs alone. Samples of any other might just miss the value with which the recursion goes on.
    /// </summary>
    private HashSet<(SourceMethod, Value)> Sampled(List<Value> changing, List<Operation> tests)
    {
        var sources = steps.SelectMany(step =>
            passed[step].Where((_, index) => changing.Contains(inputs[step.To][index]))
        );
        var involved = tests.Concat(sources).SelectMany(value => value.Inputs).Concat(changing).ToHashSet();
        var sampled = inputs
            .SelectMany(one => one.Value.Where(involved.Contains).Select(input => (one.Key, input)))
            .ToHashSet();
        bool IsLost((SourceMethod Method, Value Input) one) =>
            steps.Exists(step =>
                step.To == one.Method
                && passed[step][inputs[step.To].IndexOf(one.Input)] is var value and not Made
                && !(value.IsKnown && value.Inputs.All(source => sampled.Contains((step.From, source))))
            );
        while (sampled.Where(IsLost).ToList() is [_, ..] lost)
        {
            sampled.ExceptWith(lost);
        }

        return sampled;
    }

    private Interval StartOf(Value input, SourceMethod method)
    {
        var type = types[method][inputs[method].IndexOf(input)];
        var range = (
            input is Argument && type is not null
                ? evidence.Ranges.AtStart(input, method, inputs.Keys, isLevel: false)
                : Interval.All
        ).And(type ?? new(0, LongestInput));

        // Only the length of something has a least value, and no greatest.
        return range.Least > -LongestInput && range.Most == int.MaxValue ? range with { Most = LongestInput } : range;
    }

    private static IEnumerable<Start> SmallStarts(List<Interval?> ranges) =>
        ranges.Aggregate(
            new Start[] { [] }.AsEnumerable(),
            (starts, range) =>
                from start in starts
                let isCrowded = ranges.Count(other => other is not null) > 2
                from number in Enumerable
                    .Range(isCrowded ? -1 : -3, isCrowded ? 5 : 13)
                    .Select(small =>
                        range is { } known ? (Int128)Math.Clamp(small, known.Least, known.Most) : (Int128?)null
                    )
                    .Distinct()
                select start.Append(number).ToArray()
        );

    private Int128? Sample(Interval range, List<Int128> tested)
    {
        // The greatest long is not a double, so its interval ends one past it.
        var (least, most) = ((Int128)range.Least, (Int128)range.Most - (range.Most >= long.MaxValue ? 1 : 0));
        var number = random.Next(5) switch
        {
            0 => least,
            1 => most,
            2 when tested.Count > 0 => tested[random.Next(tested.Count)],
            var kind => (random.NextInt64() >> random.Next(63)) * (kind == 3 ? -1 : 1),
        };
        return Int128.Clamp(number, least, Int128.Max(least, most));
    }

    private Start? After(Step step, Start numbers)
    {
        var names = inputs[step.From];
        if (Array.Exists(facts[step], fact => Evaluate(fact, names, numbers) == 0))
        {
            return null;
        }

        taken.Add(step);
        return
        [
            .. passed[step]
                .Select(
                    (value, index) =>
                        Evaluate(value, names, numbers) is not { } number ? (Int128?)null
                        : types[step.To][index] is { } range
                        && ((double)number <= range.Least || (double)number >= range.Most)
                            ? Fitted(number, range)
                        : number
                ),
        ];
    }

    /// <summary>The longest chain of steps from a start, through every choice.</summary>
    private int Height(SourceMethod method, Start numbers, int depth)
    {
        var key = $"{method.Index} {string.Join(' ', numbers)}";
        if (depth > Evidence.SurelyFits || heights.Count > MostStates || !heights.TryAdd(key, Evidence.SurelyFits + 1))
        {
            return heights.GetValueOrDefault(key, Evidence.SurelyFits + 1);
        }

        var height = 0;
        foreach (var step in steps.Where(step => step.From == method && height <= Evidence.SurelyFits))
        {
            height = After(step, numbers) is { } next ? Math.Max(height, 1 + Height(step.To, next, depth + 1)) : height;
        }

        return heights[key] = height;
    }

    /// <summary>The length of the chain that always takes the first step that it can, in some order of the steps.</summary>
    private int Walk(SourceMethod method, Start numbers, int order)
    {
        Step[] preferred = [.. steps.Skip(order), .. steps.Take(order)];
        if (order >= steps.Count)
        {
            random.Shuffle(preferred);
        }

        var length = 0;
        while (
            length <= Evidence.SurelyFits
            && preferred
                .Where(step => step.From == method)
                .Select(step => (step.To, Next: After(step, numbers)))
                .FirstOrDefault(one => one.Next is not null)
                is
                ({ } to, { } next)
        )
        {
            (method, numbers, length) = (to, next, length + 1);
        }

        return length;
    }
}
