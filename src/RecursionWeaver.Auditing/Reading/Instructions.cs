using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Auditing.Values;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Auditing.Reading;

/// <summary>Runs the instructions that neither call nor jump. Only whole numbers and references are followed.</summary>
internal sealed class Instructions(MethodReader reader, Frame frame)
{
    public static bool IsReal(TypeReference type) => type.MetadataType is MetadataType.Single or MetadataType.Double;

    public static Value OfLength(Value length) => new Updated(Value.Unknown, Slot.Count, length);

    /// <summary>What a branch tests. It jumps where that is true, or with <c>brfalse</c> where it is not.</summary>
    public static Value ConditionOf(Instruction branch, State state) =>
        state.Pop(OperandTracker.Pops(branch)) switch
        {
            [var left, var right] => Operation.Of(
                Terms.OperatorOf(Terms.Family(branch))!.Value,
                left,
                right,
                IsUnsigned(branch)
            ),
            var operands => Operation.Truth(operands[0]),
        };

    public void Run(Instruction instruction, State state)
    {
        var result = Execute(
            instruction,
            state.Pop(Math.Min(OperandTracker.Pops(instruction), ushort.MaxValue)),
            state
        );
        for (var left = OperandTracker.Pushes(instruction); left > 0; left--)
        {
            state.Stack.Add(result);
        }
    }

    private static bool IsUnsigned(Instruction instruction) =>
        instruction.OpCode.Name.Contains(".un", StringComparison.Ordinal)
        && Terms.Family(instruction) is not ("bne" or "add" or "sub" or "mul");

    /// <summary>It is read as empty, so that the delegate is seen to be made.</summary>
    private static bool IsCacheOfDelegate(FieldReference field) =>
        field.Name.StartsWith("<>9__", StringComparison.Ordinal)
        || field.DeclaringType.Name.StartsWith("<>O", StringComparison.Ordinal);

    private static Value PlaceAt(Value address) => (address as Address)?.Place ?? Value.Unknown;

    private Value Execute(Instruction instruction, Value[] operands, State state)
    {
        var (family, memory) = (Terms.Family(instruction), state.Memory);
        var place =
            frame.VariableOf(instruction)
            ?? (family, instruction.Operand) switch
            {
                ("ldsfld" or "ldsflda" or "stsfld", FieldReference field) => Memory.PlaceOf(null, reader.SlotOf(field)),
                ("ldflda" or "stfld", FieldReference field) => Memory.PlaceOf(operands[0], reader.SlotOf(field)),
                ("ldind" or "ldobj" or "stind" or "stobj" or "initobj", _) => PlaceAt(operands[0]),
                _ => null,
            };
        switch (family, instruction.Operand)
        {
            case ("ldfld" or "ldsfld" or "ldflda" or "ldsflda", FieldReference field) when IsReal(field.FieldType):
                return Value.Unknown;
            case (_, FieldReference field) when IsCacheOfDelegate(field):
                return Value.Zero;
            case ("stfld", FieldReference field) when place == Value.Unknown:
                reader.Store(state, new Part(Value.Unknown, reader.SlotOf(field)), operands[1]);
                return Value.Unknown;
            case var _ when place is not null && family[0] != 'l':
                reader.Store(state, place, family == "initobj" ? Value.Zero : operands[^1]);
                return Value.Unknown;
            case var _ when place is not null:
                return family[^1] == 'a' ? new Address(place) : memory.Load(place);
            case ("ldfld", FieldReference field):
                return
                    memory.Field(operands[0], reader.SlotOf(field)) is var value
                    && value == Value.Unknown
                    && field.FieldType.MetadataType == MetadataType.Int32
                    ? new Stored(reader.SlotOf(field))
                    : value;
            case ("stelem", _):
                reader.Store(state, Value.Unknown, operands[2]);
                return Value.Unknown;
            case ("ldlen", _):
                return memory.Field(operands[0], Slot.Count);
            case ("ldstr", string text):
                return OfLength(new Constant(text.Length));
            case ("newarr", _):
                return OfLength(operands[0]);
            case ("ldnull", _):
                return Value.Zero;
            case ("ldc", not (float or double)):
                return new Constant(
                    instruction.Operand is IConvertible number
                        ? number.ToInt64(null)
                        : instruction.OpCode.Code - Code.Ldc_I4_0
                );
            case ("conv", _) when instruction.OpCode.Name.StartsWith("conv.r", StringComparison.Ordinal):
                return Value.Unknown;
            case ("conv", _) when instruction.OpCode.Name.AsSpan().ContainsAny("12"):
                // A counter of a small type is converted after each step. Its limit is checked against that type.
                return operands[0] is Operation { Op: Op.Add, Right: Constant { Number: 1 or -1 } }
                    ? operands[0]
                    : Value.Unknown;
            case ("dup" or "conv" or "castclass", _):
                return operands[0];
            case ("box" or "unbox", TypeReference { IsValueType: false }):
                return operands[0];
            case ("neg" or "not", _):
                return Operation.Of(Op.Subtract, new Constant(family == "neg" ? 0 : -1), operands[0]);
            default:
                return operands.Length == 2 && Terms.OperatorOf(family) is { } op
                    ? Operation.Of(op, operands[0], operands[1], IsUnsigned(instruction))
                    : Value.Unknown;
        }
    }
}
