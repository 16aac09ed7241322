using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Makes every change to a body, and keeps branches, handlers, sequence points and scopes right. These all refer to
/// instruction objects, so an original instruction is changed in place and never removed.
/// </summary>
internal sealed class BodyEditor(MethodDefinition method)
{
    private const int HiddenLine = 0xFEEFEE;

    private static readonly Dictionary<Code, OpCode> LongBranches = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null))
        .Where(code => code.OperandType == OperandType.InlineBrTarget)
        .ToDictionary(code => (Code)Enum.Parse(typeof(Code), $"{code.Code}_S"));

    private readonly Dictionary<Instruction, Il> before = [];
    private readonly Dictionary<Instruction, Il> after = [];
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

    /// <summary>Runs once on entry, after what was added before: a loop that starts the method does not repeat it.</summary>
    public void AddToStart(Il code) => head.Then(code);

    public void AddToEnd(Il code) => tail.Then(code);

    /// <summary>Runs on every path that reached the instruction, in its place.</summary>
    public void Replace(Instruction original, Il code)
    {
        (original.OpCode, original.Operand) = (code[0].OpCode, code[0].Operand);
        after[original] = new Il().Then(code.Skip(1)).Then(after.TryGetValue(original, out var later) ? later : []);
    }

    /// <summary>Runs on every path that reaches the instruction, just before it.</summary>
    public void InsertBefore(Instruction original, Il code) => Replace(original, code.Op(original.OpCode, original.Operand));

    public void InsertAfter(Instruction original, Il code) =>
        (after.TryGetValue(original, out var earlier) ? earlier : after[original] = []).Then(code);

    /// <summary>Runs inside a protected region as it is entered, and not when a loop jumps back to its start.</summary>
    public void AddToStartOfTry(ExceptionHandler handler, Il code)
    {
        before[handler.TryStart] = code;
        handler.TryStart = code[0];
    }

    /// <summary>Adds code, which only branches reach, to the end of a protected region and outside any inner one.</summary>
    public void AddToEndOfTry(ExceptionHandler handler, Il code)
    {
        before[handler.TryEnd] = code;
        foreach (var inner in Body.ExceptionHandlers.Where(inner => inner.HandlerEnd == handler.TryEnd))
        {
            inner.HandlerEnd = code[0];
        }
    }

    private static bool IsOutOfReach(Instruction branch) => branch.OpCode.OperandType == OperandType.ShortInlineBrTarget
        && ((Instruction)branch.Operand).Offset - branch.Offset - branch.GetSize() is < sbyte.MinValue or > sbyte.MaxValue;

    private static void WidenBranches(Il code)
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
            foreach (var branch in code.Where(IsOutOfReach))
            {
                branch.OpCode = LongBranches[branch.OpCode.Code];
                widened = true;
            }
        }
    }

    private void Commit()
    {
        var first = Body.Instructions[0];
        var code = new Il().Then(head);
        foreach (var instruction in Body.Instructions)
        {
            if (before.Count > 0 && before.TryGetValue(instruction, out var earlier))
            {
                code.Then(earlier);
            }

            code.Add(instruction);
            if (after.Count > 0 && after.TryGetValue(instruction, out var later))
            {
                code.Then(later);
            }
        }

        code.Then(tail);
        WidenBranches(code);

        // Cecil's Insert walks all the debug information each time. Clear and Add do not.
        Body.Instructions.Clear();
        foreach (var instruction in code)
        {
            instruction.Previous = instruction.Next = null;
            Body.Instructions.Add(instruction);
        }

        foreach (var handler in Body.ExceptionHandlers)
        {
            handler.HandlerEnd ??= tail.FirstOrDefault();
        }

        HideFromDebugger(first);
    }

    private void HideFromDebugger(Instruction originalFirst)
    {
        var symbols = method.DebugInformation;
        if (!symbols.HasSequencePoints)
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
