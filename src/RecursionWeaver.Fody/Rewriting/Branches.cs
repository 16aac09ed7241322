using Mono.Cecil.Cil;
using Mono.Collections.Generic;

namespace RecursionWeaver.Weaving.Rewriting;

internal static class Branches
{
    private static readonly Dictionary<Code, OpCode> LongForms = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null))
        .Where(code => code.OperandType == OperandType.InlineBrTarget)
        .ToDictionary(code => (Code)Enum.Parse(typeof(Code), $"{code.Code}_S"));

    /// <summary>Sets every offset, and makes long each short branch that no longer reaches its target.</summary>
    public static void Widen(Collection<Instruction> code)
    {
        bool widened;
        do
        {
            var size = 0;
            foreach (var instruction in code)
            {
                instruction.Offset = size;
                size += instruction.GetSize();
            }

            widened = size > sbyte.MaxValue && WidenOnce(code);
        } while (widened);
    }

    private static bool WidenOnce(Collection<Instruction> code)
    {
        var widened = false;
        foreach (var branch in code)
        {
            if (branch.OpCode.OperandType == OperandType.ShortInlineBrTarget && !IsInReach(branch))
            {
                branch.OpCode = LongForms[branch.OpCode.Code];
                widened = true;
            }
        }

        return widened;
    }

    private static bool IsInReach(Instruction branch)
    {
        var distance = ((Instruction)branch.Operand).Offset - (branch.Offset + branch.GetSize());
        return distance is >= sbyte.MinValue and <= sbyte.MaxValue;
    }
}
