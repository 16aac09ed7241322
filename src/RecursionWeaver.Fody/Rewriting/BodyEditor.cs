using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Collections.Generic;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Makes every change to a body, and keeps branches, handlers, sequence points and scopes right. These all refer to
/// instruction objects, so an original instruction is changed in place and never removed.
/// </summary>
internal sealed class BodyEditor(MethodDefinition method)
{
    private const int HiddenLine = 0xFEEFEE;

    private static readonly Dictionary<Code, OpCode> LongBranches = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null))
        .Where(code => code.OperandType == OperandType.InlineBrTarget)
        .ToDictionary(code => (Code)Enum.Parse(typeof(Code), $"{code.Code}_S"));

    /// <summary>Code to go beside original instructions. A short list is cheaper than hashing each of those.</summary>
    private readonly List<(Instruction Original, bool IsAfter, Il Code)> additions = [];
    private readonly Il head = [];
    private readonly Il tail = [];

    public MethodBody Body { get; } = method.Body;

    public static void Edit(MethodDefinition? method, Action<BodyEditor> change)
    {
        if (method is not null)
        {
            var editor = new BodyEditor(method);
            change(editor);
            editor.Commit();
        }
    }

    public VariableDefinition AddLocal(TypeReference type)
    {
        var local = new VariableDefinition(type);
        Body.Variables.Add(local);
        return local;
    }

    /// <summary>
    /// Runs once on entry, after what was added before: a loop that starts the method does not repeat it.
    /// </summary>
    public void AddToStart(Il code) => head.Then(code);

    public void AddToEnd(Il code) => tail.Then(code);

    /// <summary>Runs on every path that reached the instruction, in its place.</summary>
    public void Replace(Instruction original, Il code)
    {
        (original.OpCode, original.Operand) = (code[0].OpCode, code[0].Operand);
        code.RemoveAt(0);
        InsertAfter(original, code);
    }

    /// <summary>Runs on every path that reaches the instruction, just before it.</summary>
    public void InsertBefore(Instruction original, Il code) =>
        Replace(original, code.Op(original.OpCode, original.Operand));

    /// <summary>Runs directly after the instruction, so before anything that was put there earlier.</summary>
    public void InsertAfter(Instruction original, Il code) => additions.Add((original, true, code));

    /// <summary>Runs inside a protected region as it is entered, and not when a loop jumps back to its start.</summary>
    public void AddToStartOfTry(ExceptionHandler handler, Il code)
    {
        additions.Add((handler.TryStart, false, code));
        handler.TryStart = code[0];
    }

    /// <summary>
    /// Adds code, which only branches reach, to the end of a protected region and outside any inner one.
    /// </summary>
    public void AddToEndOfTry(ExceptionHandler handler, Il code)
    {
        additions.Add((handler.TryEnd, false, code));
        foreach (var inner in Body.ExceptionHandlers.Where(inner => inner.HandlerEnd == handler.TryEnd))
        {
            inner.HandlerEnd = code[0];
        }
    }

    private static bool IsOutOfReach(Instruction branch) =>
        branch.OpCode.OperandType == OperandType.ShortInlineBrTarget
        && ((Instruction)branch.Operand).Offset - branch.Offset - branch.GetSize()
            is < sbyte.MinValue
                or > sbyte.MaxValue;

    private static void WidenBranches(Collection<Instruction> code)
    {
        for (var widened = true; widened;)
        {
            var offset = 0;
            foreach (var instruction in code)
            {
                instruction.Offset = offset;
                offset += instruction.GetSize();
            }

            widened = false;
            foreach (var branch in code)
            {
                if (IsOutOfReach(branch))
                {
                    branch.OpCode = LongBranches[branch.OpCode.Code];
                    widened = true;
                }
            }
        }
    }

    private void Commit()
    {
        var code = Body.Instructions;
        var originals = code.ToArray();
        for (var index = 0; index < originals.Length; index++)
        {
            originals[index].Offset = index;
        }

        // Cecil's Insert walks all the debug information each time. Clear and Add do not.
        var ordered = Enumerable
            .Reverse(additions)
            .OrderBy(addition => (2 * addition.Original.Offset) + (addition.IsAfter ? 1 : 0))
            .ToList();
        code.Clear();
        code.Capacity = Math.Max(
            code.Capacity,
            originals.Length + head.Count + tail.Count + additions.Sum(addition => addition.Code.Count)
        );
        Append(head);
        var copied = 0;
        foreach (var (original, isAfter, added) in ordered)
        {
            for (var until = original.Offset + (isAfter ? 1 : 0); copied < until; copied++)
            {
                code.Add(originals[copied]);
            }

            Append(added);
        }

        for (; copied < originals.Length; copied++)
        {
            code.Add(originals[copied]);
        }

        Append(tail);
        WidenBranches(code);
        foreach (
            var handler in Body.HasExceptionHandlers ? Body.ExceptionHandlers : Enumerable.Empty<ExceptionHandler>()
        )
        {
            handler.HandlerEnd ??= tail.FirstOrDefault();
        }

        HideFromDebugger(originals[0]);
    }

    private void Append(Il added)
    {
        foreach (var instruction in added)
        {
            Body.Instructions.Add(instruction);
        }
    }

    private void HideFromDebugger(Instruction originalFirst)
    {
        if (!method.Module.HasSymbols || method.DebugInformation is not { HasSequencePoints: true } symbols)
        {
            return;
        }

        SequencePoint Hidden(Instruction at) =>
            new(at, symbols.SequencePoints[0].Document) { StartLine = HiddenLine, EndLine = HiddenLine };

        if (head.Count > 0)
        {
            symbols.SequencePoints.Insert(0, Hidden(head[0]));

            // A method's root scope must start where the method does.
            if (symbols.Scope is { } root && root.Start.Offset == originalFirst.Offset)
            {
                root.Start = new InstructionOffset(head[0]);
            }
        }

        if (tail.Count > 0)
        {
            symbols.SequencePoints.Add(Hidden(tail[0]));
        }
    }
}
