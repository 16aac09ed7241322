using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// A run of new instructions, chained by their own links. It is finished once it has been joined to another run or
/// given to a <see cref="BodyEditor"/>. Branches are written short, and the editor widens those that need it.
/// </summary>
internal sealed class Il
{
    private static readonly OpCode[] ShortLoads = [OpCodes.Ldloc_0, OpCodes.Ldloc_1, OpCodes.Ldloc_2, OpCodes.Ldloc_3];
    private static readonly OpCode[] ShortStores = [OpCodes.Stloc_0, OpCodes.Stloc_1, OpCodes.Stloc_2, OpCodes.Stloc_3];

    private static readonly OpCode[] ShortNumbers =
    [
        OpCodes.Ldc_I4_0,
        OpCodes.Ldc_I4_1,
        OpCodes.Ldc_I4_2,
        OpCodes.Ldc_I4_3,
        OpCodes.Ldc_I4_4,
        OpCodes.Ldc_I4_5,
    ];

    /// <summary>Null while the run is empty.</summary>
    public Instruction First { get; private set; } = null!;

    public Instruction Last { get; private set; } = null!;

    public int Count { get; private set; }

    public static Instruction Label() => Instruction.Create(OpCodes.Nop);

    public Il Then(Instruction instruction) => Join(instruction, instruction, 1);

    public Il Then(Il? more) => more is { Count: > 0 } ? Join(more.First, more.Last, more.Count) : this;

    public Instruction TakeFirst()
    {
        var taken = First;
        First = taken.Next;
        Count--;
        return taken;
    }

    public Il Op(OpCode code, object? operand = null)
    {
        var instruction = Label();
        (instruction.OpCode, instruction.Operand) = (code, operand);
        return Then(instruction);
    }

    public Il Call(MethodReference method) => Op(OpCodes.Call, method);

    public Il Number(int value) =>
        (uint)value < ShortNumbers.Length ? Op(ShortNumbers[value])
        : value is >= sbyte.MinValue and <= sbyte.MaxValue ? Op(OpCodes.Ldc_I4_S, (sbyte)value)
        : Op(OpCodes.Ldc_I4, value);

    public Il Text(string value) => Op(OpCodes.Ldstr, value);

    public Il This() => Op(OpCodes.Ldarg_0);

    public Il Load(VariableDefinition local) =>
        local.Index < ShortLoads.Length
            ? Op(ShortLoads[local.Index])
            : Op(local.Index <= byte.MaxValue ? OpCodes.Ldloc_S : OpCodes.Ldloc, local);

    public Il Store(VariableDefinition local) =>
        local.Index < ShortStores.Length
            ? Op(ShortStores[local.Index])
            : Op(local.Index <= byte.MaxValue ? OpCodes.Stloc_S : OpCodes.Stloc, local);

    public Il Address(VariableDefinition local) =>
        Op(local.Index <= byte.MaxValue ? OpCodes.Ldloca_S : OpCodes.Ldloca, local);

    public Il Load(ParameterDefinition parameter) =>
        Op(parameter.Sequence <= byte.MaxValue ? OpCodes.Ldarg_S : OpCodes.Ldarg, parameter);

    public Il Address(ParameterDefinition parameter) =>
        Op(parameter.Sequence <= byte.MaxValue ? OpCodes.Ldarga_S : OpCodes.Ldarga, parameter);

    /// <summary>Runs the code unless the branch, which takes its operands from the stack, jumps over it.</summary>
    public Il Unless(OpCode branch, Il code)
    {
        var after = Label();
        return Op(branch, after).Then(code).Then(after);
    }

    private Il Join(Instruction first, Instruction last, int count)
    {
        if (Count == 0)
        {
            First = first;
        }
        else
        {
            (Last.Next, first.Previous) = (first, Last);
        }

        Last = last;
        Count += count;
        return this;
    }
}
