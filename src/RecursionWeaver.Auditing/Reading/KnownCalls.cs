using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Auditing.Reading;

/// <summary>What the members of .NET do with which a program keeps a counter, or checks the stack.</summary>
internal sealed class KnownCalls(MethodReader reader, Frame frame, Instruction call, State state)
{
    private readonly MethodReference callee = (MethodReference)call.Operand;

    private string Type => field ??= SourceNames.OfType(callee.DeclaringType.Name);

    public static bool StartsOnAnotherStack(MethodReference callee) =>
        (callee.DeclaringType.Name, callee.Name)
            is
                ("Task", "Run")
                or
                ("TaskFactory" or "TaskFactory`1", "StartNew")
                or
                ("Thread", ".ctor")
                or
                ("ThreadPool", "QueueUserWorkItem" or "UnsafeQueueUserWorkItem")
        && callee.DeclaringType.IsFramework();

    /// <returns>The states after the call, or null for a member that is not known.</returns>
    public List<State>? Run(Value[] operands)
    {
        if (callee.Name is "<Clone>$" or "MemberwiseClone" && operands is [var original])
        {
            return [Copied(original)];
        }

        if (!callee.DeclaringType.IsFramework())
        {
            return null;
        }

        var isKeyed =
            Type.Contains("Set", StringComparison.Ordinal) || Type.Contains("Dictionary", StringComparison.Ordinal);
        if (isKeyed && callee is { Name: "Add" or "TryAdd", ReturnType.MetadataType: MetadataType.Boolean })
        {
            var refused = state.Fork();
            Resize(operands[0], 1);
            state.Note(new(MarkKind.Visited, operands[0], frame.LineOf(call)));
            return [Giving(state, Value.One), Giving(refused, Value.Zero)];
        }

        if (isKeyed && callee.HasThis)
        {
            NoteVisit(operands[0]);
        }

        return
            (OfNumbers(operands) ?? OfStack() ?? OfLengths(operands) ?? OfCollection(operands, isKeyed)) is { } result
            ? [Giving(state, result)]
            : null;
    }

    private State Giving(State after, Value result)
    {
        after.Stack.AddRange(callee.ReturnType.IsVoid() ? [] : [result]);
        return after;
    }

    private Value Read(Value operand) => operand is Address address ? state.Memory.Load(address.Place) : operand;

    private Value Write(Value address, Value value)
    {
        reader.Store(state, (address as Address)?.Place ?? Value.Unknown, value);
        return value;
    }

    private Value Length(Value operand) => state.Memory.Field(Read(operand), Slot.Count);

    private State Copied(Value original)
    {
        var copy = new Made(frame.Number, call.Offset, null, original);
        state.Memory.Forget(place => place is Member member && member.Owner == copy);
        return Giving(state, copy);
    }

    /// <summary>A nullable number is read as the number, and as 0 where it is null.</summary>
    private Value? OfNumbers(Value[] operands) =>
        (Type, callee.Name, operands) switch
        {
            ("Nullable", ".ctor", [var self, var value]) => Write(self, value),
            ("Nullable", "get_Value" or "GetValueOrDefault", [var self]) => Read(self),
            ("Nullable", "GetValueOrDefault", [var self, Constant number]) when Read(self).IsKnown => new Fallback(
                Read(self),
                number
            ),
            ("Nullable", "get_HasValue", [var self]) => Operation.Truth(Read(self)),
            ("Interlocked", "Increment" or "Decrement", [var place]) => Write(
                place,
                Operation.Plus(Read(place), callee.Name[0] == 'I' ? 1 : -1)
            ),
            ("Interlocked", "Add", [var place, var step]) => Write(place, Operation.Of(Op.Add, Read(place), step)),
            ("Volatile", "Read", [var place]) => Read(place),
            ("AsyncLocal" or "ThreadLocal", "get_Value", [var self]) => state.Memory.Field(self, new(null, "Value")),
            ("AsyncLocal" or "ThreadLocal", "set_Value", [var self, var value]) => Write(
                new Address(Memory.PlaceOf(self, new(null, "Value"))),
                value
            ),
            ("Math", _, _) when Instructions.IsReal(callee.ReturnType) => null,
            ("Math", "Min" or "Max", [var left, var right]) => new Extreme(callee.Name == "Min", left, right),
            ("Math", "Clamp", [var value, var least, var most]) => new Extreme(
                true,
                new Extreme(false, value, least),
                most
            ),
            ("Math", "Abs", [var value]) => new Extreme(false, value, Operation.Of(Op.Subtract, Value.Zero, value)),
            ("ArgumentOutOfRangeException", _, [var value, .. var rest]) when Required(callee.Name) is { } op => Assume(
                Operation.Of(op, value, rest is [var bound, _] ? bound : Value.Zero)
            ),
            _ => null,
        };

    private static Op? Required(string check) =>
        check switch
        {
            "ThrowIfGreaterThan" => Op.LessOrEqual,
            "ThrowIfGreaterThanOrEqual" => Op.Less,
            "ThrowIfLessThan" or "ThrowIfNegative" => Op.GreaterOrEqual,
            "ThrowIfLessThanOrEqual" or "ThrowIfNegativeOrZero" => Op.Greater,
            "ThrowIfEqual" or "ThrowIfZero" => Op.NotEqual,
            _ => null,
        };

    private Value Assume(Value condition)
    {
        state.Assume(condition, frame.LineOf(call));
        return Value.Unknown;
    }

    /// <summary>An await is read as if it completed at once, since that is when calls pile up on one stack.</summary>
    private Value? OfStack() =>
        (Type, callee.Name) switch
        {
            ("RuntimeHelpers", "EnsureSufficientExecutionStack") => Assume(
                new Room(RoomKind.StackCheck, frame.LineOf(call))
            ),
            ("RuntimeHelpers", "TryEnsureSufficientExecutionStack") => new Room(
                RoomKind.StackCheck,
                frame.LineOf(call)
            ),
            ("YieldAwaiter", "GetResult") => Assume(new Room(RoomKind.OtherThread, frame.LineOf(call))),
            (_, "get_IsCompleted") when Type.Contains("Awaiter", StringComparison.Ordinal) => Value.One,
            _ => null,
        };

    private Value? OfLengths(Value[] operands) =>
        (Type, callee.Name, operands) switch
        {
            (_, "get_Length" or "get_Count", [var self]) => Length(self),
            (_, "get_IsEmpty", [var self]) => Operation.Not(Length(self)),
            ("String", "Concat", [_, _, ..])
                when callee.Parameters.All(one => one.ParameterType.MetadataType == MetadataType.String) =>
                Instructions.OfLength(
                    operands.Select(Length).Aggregate((sum, next) => Operation.Of(Op.Add, sum, next))
                ),
            (_, "Substring" or "Slice" or "GetRange" or "AsSpan", [_, _, var length]) => Instructions.OfLength(length),
            (_, "Substring" or "Slice" or "AsSpan", [var self, var start])
                when callee.Parameters[^1].ParameterType.IsPrimitive => Instructions.OfLength(
                Operation.Of(Op.Subtract, Length(self), start)
            ),
            ("MemoryExtensions", "AsSpan", [var self]) => Instructions.OfLength(Length(self)),
            ("Span" or "ReadOnlySpan" or "String", "op_Implicit", [var self]) => Instructions.OfLength(Length(self)),
            (
                "ImmutableList"
                    or "ImmutableArray"
                    or "ImmutableStack"
                    or "ImmutableQueue",
                "Add"
                    or "Push"
                    or "Enqueue",
                [var self, _]
            ) => Instructions.OfLength(Operation.Plus(Length(self), 1)),
            _ => null,
        };

    private Value? OfCollection(Value[] operands, bool isKeyed)
    {
        var known = Library.Of(callee);
        if (!callee.HasThis || !known.Has(Behaviour.ChangesReceiver) || known.Op == Op.MoveNext)
        {
            return null;
        }

        Resize(
            operands[0],
            callee.Name switch
            {
                "Add" or "AddFirst" or "AddLast" or "Push" or "Enqueue" when !Type.StartsWith('I') || !isKeyed => 1,
                "Pop"
                or "Dequeue"
                or "Remove"
                or "RemoveAt"
                or "RemoveFirst"
                or "RemoveLast" when Type != "StringBuilder" => -1,
                _ => null,
            }
        );
        return operands.Any(operand => operand is Address) ? null : Value.Unknown;
    }

    private void Resize(Value collection, int? step) =>
        state.Memory.Store(
            Memory.PlaceOf(collection, Slot.Count),
            step is { } known ? Operation.Plus(Length(collection), known) : Value.Unknown
        );

    private void NoteVisit(Value collection)
    {
        var op = Library.Of(callee).Op;
        if (
            op == Op.Find
            || (op == Op.Put && state.Marks.Any(mark => mark.Kind == MarkKind.Searched && mark.Subject == collection))
        )
        {
            state.Note(new(op == Op.Find ? MarkKind.Searched : MarkKind.Visited, collection, frame.LineOf(call)));
        }
    }
}
