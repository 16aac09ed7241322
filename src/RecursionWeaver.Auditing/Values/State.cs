using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Values;

internal enum MarkKind
{
    /// <summary>A comparison was made, whichever way it came out.</summary>
    Compared,

    /// <summary>A set or a dictionary was asked for a key.</summary>
    Searched,

    /// <summary>It was then added to, or has taken a key that it did not have.</summary>
    Visited,
}

/// <summary>Something that has happened on every way to a point of a method.</summary>
internal sealed record Mark(MarkKind Kind, Value Subject, SourceLine At);

/// <summary>What is known at one point of a method.</summary>
internal sealed class State
{
    private const int MostFacts = 32;
    private const int MostAlternatives = 3;

    public Memory Memory { get; private init; } = new();

    public List<Value> Stack { get; set; } = [];

    /// <summary>Each is a <see cref="Test"/>, a <see cref="Room"/>, or several of those joined by "and" and "or".</summary>
    public Value[] Facts { get; private set; } = [];

    public Mark[] Marks { get; private set; } = [];

    /// <summary>Whether a method of the program may have run that was not followed.</summary>
    public bool HasCalled { get; set; }

    public State Fork() =>
        new()
        {
            Memory = Memory.Fork(),
            Stack = [.. Stack],
            Facts = Facts,
            Marks = Marks,
            HasCalled = HasCalled,
        };

    /// <summary>The last of them was on top. Unusual IL may take more than is known to be there.</summary>
    public Value[] Pop(int count)
    {
        var (values, taken) = (count == 0 ? [] : new Value[count], Math.Min(count, Stack.Count));
        Array.Fill(values, Value.Unknown);
        Stack.CopyTo(Stack.Count - taken, values, count - taken, taken);
        Stack.RemoveRange(Stack.Count - taken, taken);
        return values;
    }

    public void Assume(Value condition, SourceLine at)
    {
        if (condition is Operation { Op: Op.And } both)
        {
            Assume(both.Left, at);
            Assume(both.Right, at);
        }
        else if (Placed(condition, at) is { } fact && !Facts.Contains(fact))
        {
            Facts =
            [
                .. Facts.Length < MostFacts ? Facts : [.. Facts[..(MostFacts / 2)], .. Facts[(MostFacts / 2 + 1)..]],
                fact,
            ];
        }
    }

    public void Note(Mark mark) => Marks = Marks.Length < MostFacts && !Marks.Contains(mark) ? [.. Marks, mark] : Marks;

    /// <summary>Keeps what holds in both states.</summary>
    /// <returns>Whether that has lost anything.</returns>
    public bool Join(State other)
    {
        var hasChanged =
            Memory.Join(other.Memory, (own, others) => Either(own, others, other)) || (other.HasCalled && !HasCalled);
        HasCalled |= other.HasCalled;
        for (var index = 0; index < Stack.Count; index++)
        {
            var joined = Either(Stack[index], other.Stack.ElementAtOrDefault(index) ?? Value.Unknown, other);
            (hasChanged, Stack[index]) = (hasChanged || joined != Stack[index], joined);
        }

        if (
            Marks != other.Marks
            && Array.FindAll(Marks, other.Marks.Contains) is var shared
            && shared.Length < Marks.Length
        )
        {
            (Marks, hasChanged) = (shared, true);
        }

        return JoinFacts(other) || hasChanged;
    }

    private static Value? Placed(Value condition, SourceLine at) =>
        condition switch
        {
            Room => condition,
            Operation { Op: Op.And or Op.Or } both => (Placed(both.Left, at), Placed(both.Right, at)) switch
            {
                ({ } left, { } right) => new Operation(both.Op, left, right),
                var (left, right) => both.Op == Op.And ? left ?? right : null,
            },
            Operation { IsKnown: true } comparison => new Test(comparison, at),
            Operation { IsUnsigned: false, Op: not (Op.Equal or Op.NotEqual) } comparison
                when comparison.IsCondition
                    && Sums.Split(comparison.Left) is ({ } input, var change)
                    && (comparison.Op is Op.Less or Op.LessOrEqual ? change.Least : change.Most) is var offset
                    && double.IsFinite(offset) => new Test(
                new(comparison.Op, Operation.Plus(input, (long)offset), comparison.Right),
                at
            ),
            _ => null,
        };

    private static Value All(Value[] facts) =>
        facts.TakeLast(MostAlternatives).Aggregate((left, right) => new Operation(Op.And, left, right));

    /// <summary>The two outcomes of one test say nothing together.</summary>
    private static bool AreOpposite(Value[] left, Value[] right) =>
        (left, right) is ([Test one], [Test other]) && Operation.Not(one.Comparison) == other.Comparison;

    /// <summary>A limit may stand on one way here, and a stack check or a setting that is off on the other.</summary>
    private bool JoinFacts(State other)
    {
        var lost = Facts == other.Facts ? [] : Array.FindAll(Facts, fact => !other.Implies(fact));
        if (lost.Length == 0)
        {
            return false;
        }

        var (kept, foreign) = (
            Facts.Except(lost).Union(other.Facts.Where(Implies)),
            Array.FindAll(other.Facts, fact => !Implies(fact))
        );
        var either =
            foreign.Length == 0 || AreOpposite(lost, foreign) ? null : new Operation(Op.Or, All(lost), All(foreign));
        Facts = [.. either?.Size < MostFacts / 2 ? kept.Append(either) : kept];
        return true;
    }

    private Value Either(Value own, Value others, State other) =>
        own == others || (own is Fallback both && (both.Setting == others || both.Default == others)) ? own
        : (Defaulted(own, others) ?? other.Defaulted(others, own)) is { } defaulted ? defaulted
        : other.StandsIn(others, own) ? own
        : StandsIn(own, others) ? others
        : Memory.Either(own, others);

    /// <summary>
    /// Whether a value only takes the place of one from a reference that is null here, as in <c>seen ??= new()</c> or
    /// <c>parent is null ? 0 : parent.Depth + 1</c>. A call that passes null is not seen to carry a counter in any case.
    /// </summary>
    private bool StandsIn(Value substitute, Value value) =>
        (
            substitute is Made ? value
            : substitute is Constant ? (Sums.Split(value).Input as Member)?.Owner
            : null
        )
            is { IsKnown: true } reference
        && Facts.OfType<Test>().Any(test => test.Comparison == new Operation(Op.Equal, reference, Value.Zero));

    private Fallback? Defaulted(Value substitute, Value setting) =>
        substitute is Constant { Number: > 1 } number
        && setting is Argument or Member
        && Facts
            .OfType<Test>()
            .Any(test =>
                test.Comparison is { Op: Op.Equal or Op.LessOrEqual, Right: Constant { Number: 0 } }
                && test.Comparison.Left == setting
            )
            ? new(setting, number)
            : null;

    private bool Implies(Value fact) =>
        Facts.Contains(fact)
        || fact switch
        {
            Operation { Op: Op.Or } either => Implies(either.Left) || Implies(either.Right),
            Operation both => Implies(both.Left) && Implies(both.Right),
            _ => false,
        };
}
