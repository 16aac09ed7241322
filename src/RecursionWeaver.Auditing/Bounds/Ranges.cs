using Mono.Cecil;
using RecursionWeaver.Auditing.Graph;
using RecursionWeaver.Auditing.Reading;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Auditing.Bounds;

/// <summary>
/// Finds the numbers that a value may be, from what callers pass and what is stored in fields. An argument of a public
/// method is input, and may be anything. A setting is taken to have its default.
/// </summary>
internal sealed class Ranges(Readings readings, Calls calls, Writers writers)
{
    private const int MostCallers = 40;
    private const int MostQuestions = 300;
    private const int Deepest = 10;

    private readonly HashSet<object> open = [];
    private int questions;

    public static TypeReference? TypeOf(Value input, SourceMethod method) =>
        input switch
        {
            Member { Owner: Argument argument } member when member.Slot == Slot.Referent => TypeOf(argument, method),
            Member member => Writers.FieldOf(member.Slot)?.FieldType,
            Argument argument => ParameterOf(argument, method)?.ParameterType,
            _ => null,
        };

    public Interval Of(Value value, SourceMethod method, Value[] facts)
    {
        questions = open.Count == 0 ? 0 : questions;
        var range = value switch
        {
            Constant constant => Interval.Of(constant.Number),
            Operation { IsUnsigned: false } both => Of(both.Left, method, facts)
                .Apply(both.Op, Of(both.Right, method, facts)),
            Extreme either => Of(either.Left, method, facts).Extreme(either.IsLeast, Of(either.Right, method, facts)),
            Argument or Member => OfInput(value, method, group: null),
            Fallback(var setting, var number) => Of(setting, method, facts) is var given
            && setting is Member
            && given.IsOpen(upward: true)
                ? Interval.Of(number.Number) with
                {
                    IsDefault = true,
                }
                : (given is { Least: 0, Most: 0 } ? Interval.Empty with { IsDefault = true } : given).Or(
                    Interval.Of(number.Number)
                ),
            Stored { Slot.Type: not null } stored => OfInput(new Member(null, stored.Slot), method, group: null),
            Some some => some.Range,
            _ => Interval.All,
        };
        return range.IsEmpty && open.Count == 0 ? Interval.All : Narrowed(range, value, method, facts);
    }

    /// <summary>What an input is when a recursion is entered at its method. Empty where it never is.</summary>
    /// <param name="input">An argument or a field.</param>
    /// <param name="method">The method.</param>
    /// <param name="group">The methods of the recursion.</param>
    /// <param name="isLevel">Whether it counts up, so that callers of a public method are taken to pass what the program does.</param>
    public Interval AtStart(Value input, SourceMethod method, ICollection<SourceMethod> group, bool isLevel)
    {
        questions = open.Count == 0 ? 0 : questions;
        var root = input;
        while (root is Member { Owner: { } owner })
        {
            root = owner;
        }

        if (input is not Member { Slot: var slot } || slot == Slot.Referent || root is not Argument argument)
        {
            return OfInput(input, method, group, isLevel);
        }

        // A field is known both from the objects that callers pass, and from all that is stored there.
        var passed = Ask((input, method), () => OfPassed(input, argument, method, group, isLevel));
        return passed.IsEmpty ? passed : passed.And(OfInput(input, method, group, isLevel));
    }

    /// <summary>Whether a fact cannot hold, as when it says that a setting is off which is on.</summary>
    public bool IsFalse(Value fact, SourceMethod method) =>
        fact switch
        {
            Test { Comparison: { Op: Op.NotEqual } test } => Of(test.Left, method, []) is var left
                && Of(test.Right, method, []) is var right
                && left.Least == left.Most
                && (left.Least, left.Most) == (right.Least, right.Most),
            Test { Comparison: { IsUnsigned: false } test } => Of(test.Left, method, [])
                .And(Of(test.Right, method, []).Admitted(test.Op))
                .IsEmpty,
            Operation { Op: Op.And } both => IsFalse(both.Left, method) || IsFalse(both.Right, method),
            Operation either => IsFalse(either.Left, method) && IsFalse(either.Right, method),
            _ => false,
        };

    private static ParameterDefinition? ParameterOf(Argument argument, SourceMethod method) =>
        method.Definition.Parameters.ElementAtOrDefault(argument.Index - (method.Definition.HasThis ? 1 : 0));

    public Interval Narrowed(Interval range, Value value, SourceMethod method, Value[] facts)
    {
        foreach (
            var test in facts.OfType<Test>().SelectMany(fact => new[] { fact.Comparison, fact.Comparison.Mirrored })
        )
        {
            if (test.Left == value && value.Inputs.Any() && (!test.IsUnsigned || test.Op is Op.Less or Op.LessOrEqual))
            {
                range = range
                    .And(Of(test.Right, method, []).Admitted(test.Op))
                    .And(test.IsUnsigned ? Interval.Lengths : Interval.All);
            }
        }

        return range;
    }

    /// <summary>A value that is only handed round adds nothing. Any arithmetic on an empty interval gives all numbers.</summary>
    private Interval Ask(object question, Func<Interval> answer)
    {
        if (++questions > MostQuestions || open.Count > Deepest)
        {
            return Interval.All;
        }

        if (!open.Add(question))
        {
            return Interval.Empty;
        }

        var range = answer();
        open.Remove(question);
        return range;
    }

    private Interval OfInput(Value input, SourceMethod method, ICollection<SourceMethod>? group, bool isLevel = false)
    {
        var range = input switch
        {
            Member { Slot.Type: not null } member => Ask(
                member.Slot,
                () => OfField(member.Slot, isCounter: group is not null)
            ),
            Member member when member.Slot == Slot.Count => Interval.Lengths,
            Member { Owner: Argument argument } member when member.Slot == Slot.Referent => Ask(
                (input, method),
                () => OfPassed(input, argument, method, group, isLevel)
            ),
            Member => isLevel ? Interval.Of(0) : Interval.All,
            _ => Ask((input, method), () => OfPassed(input, (Argument)input, method, group, isLevel)),
        };
        return TypeOf(input, method) is { } type && Interval.OfType(type) is { } fitting ? range.And(fitting) : range;
    }

    private Interval OfPassed(
        Value input,
        Argument argument,
        SourceMethod method,
        ICollection<SourceMethod>? group,
        bool isLevel
    )
    {
        var (definition, callers) = (
            method.Definition,
            calls.Callers(method, Certainty.Possible).Take(MostCallers + 1).ToList()
        );
        var outside = callers.FindAll(caller => group?.Contains(caller) != true);
        var range = Interval.Empty;
        if (
            input == argument
            && definition.IsVisible()
            && ParameterOf(argument, method) is { HasConstant: true } optional
        )
        {
            range = Interval.Of(
                (optional.Constant as IConvertible is { } number and not string ? number.ToDouble(null) : 0)
            ) with
            {
                IsDefault = true,
            };
        }
        else if (
            callers.Count > MostCallers
            || callers.Count == 0
            || (
                definition.IsVisible()
                && (outside.Count == 0 || !(isLevel || definition.IsConstructor || definition.IsSetter))
            )
        )
        {
            return Interval.All;
        }

        foreach (
            var caller in outside.TakeWhile(_ =>
                range is not { Least: double.NegativeInfinity, Most: double.PositiveInfinity }
            )
        )
        {
            foreach (var step in calls.Between(caller, method))
            {
                var passing = new Passing(step, readings);
                var value = passing.Translate(input);

                // A closure is filled where its delegate is made, and a method in a table gets its arguments from the recursion.
                if (
                    value == Value.Unknown
                    && (
                        passing.Kind == SiteKind.Pointer
                            ? outside.Count < callers.Count
                            : argument.Index == 0
                                && SourceMethod.IsGenerated(definition.DeclaringType)
                                && definition.HasThis
                    )
                )
                {
                    continue;
                }

                // The caller may itself be called from the recursion, on a longer way round.
                var passed =
                    group is not null && value is not Extreme && Sums.Split(value) is ({ } source, var change)
                        ? AtStart(source, caller, group, isLevel) is { IsEmpty: false } start
                            ? Narrowed(
                                Narrowed(start, source, caller, passing.Facts).Apply(Op.Add, change),
                                value,
                                caller,
                                passing.Facts
                            )
                            : Interval.Empty
                        : Of(value, caller, passing.Facts);
                range = range.Or(passed);
            }
        }

        return range;
    }

    private Interval OfField(Slot slot, bool isCounter)
    {
        var stores = writers
            .Of(slot)
            .Take(MostCallers + 1)
            .Select(method => (Method: method, Reading: readings.Of(method)))
            .ToList();
        if (
            stores.Count > MostCallers
            || !readings.Program.Contains(slot.Type!.Module)
            || stores.Exists(one => one.Reading.Exits is null)
        )
        {
            return Interval.All;
        }

        Interval Stored(Func<MethodDefinition, bool> isChosen) =>
            (
                from one in stores
                where isChosen(one.Method.Definition)
                from store in one.Reading.Stores
                where
                    store.Slot == slot
                    && !(
                        isCounter
                        && Sums.Split(store.Value) is (Member stepped, var step)
                        && stepped.Slot == slot
                        && !step.IsOpen(upward: true)
                        && !step.IsOpen(upward: false)
                    )
                select Of(store.Value, one.Method, store.Facts)
            ).Aggregate(Interval.Empty, (all, one) => all.Or(one));

        var initial = Stored(method => method.IsConstructor && method.DeclaringType == slot.Type);
        var isPublic = Writers.FieldOf(slot) is { IsPublic: true, IsInitOnly: false } && slot.Type.IsVisible();
        if (initial.IsEmpty)
        {
            return isPublic && !isCounter ? Interval.All : Interval.Of(0).Or(Stored(_ => true));
        }

        // A setting is changed through a setter, or through a method such as WithMaxDepth.
        bool IsSetting(MethodDefinition method) =>
            method.IsVisible()
            && (
                method.IsSetter
                || (
                    initial.Least > 0
                    && method.ParameterCount() == 1
                    && !method.IsConstructor
                    && stores.Exists(one =>
                        one.Method.Definition == method
                        && one.Reading.Stores.Exists(store => store.Slot == slot && store.Value is Argument)
                    )
                )
            );
        var range = initial.Or(
            Stored(method => !IsSetting(method) && !(method.IsConstructor && method.DeclaringType == slot.Type))
        );
        return range with
        {
            IsDefault = range.IsDefault || isPublic || stores.Exists(one => IsSetting(one.Method.Definition)),
        };
    }
}
