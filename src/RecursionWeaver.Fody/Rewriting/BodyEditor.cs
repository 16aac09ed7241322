using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Makes every change to a body, and keeps branches, handlers, sequence points and scopes right. These all refer to
/// instruction objects, so an original instruction is changed in place and never removed. New instructions join the
/// body at the end of the edit, so until then it can be searched for the originals.
/// </summary>
internal sealed class BodyEditor(MethodDefinition method)
{
    private const int HiddenLine = 0xFEEFEE;

    private readonly List<(Instruction Original, bool IsAfter, Il Code)> additions = [];
    private readonly Il head = new();
    private readonly Il tail = new();

    public MethodBody Body { get; } = method.Body;

    public static void Edit(MethodDefinition? method, Action<BodyEditor> change)
    {
        if (method is not null)
        {
            var editor = new BodyEditor(method);
            editor.RepairLinks();
            change(editor);
            editor.Commit();
        }
    }

    /// <summary>Gives a new method its body.</summary>
    public static void Create(MethodDefinition method, Il code)
    {
        for (var instruction = code.First; instruction is not null; instruction = instruction.Next)
        {
            method.Body.Instructions.Add(instruction);
        }

        Branches.Widen(method.Body.Instructions);
    }

    public VariableDefinition AddLocal(TypeReference type)
    {
        var local = new VariableDefinition(type);
        Body.Variables.Add(local);
        return local;
    }

    /// <summary>A local that is null on entry, also where the method skips the clearing of its locals.</summary>
    public VariableDefinition AddNullLocal(TypeReference type)
    {
        var local = AddLocal(type);
        AddToStart(Body.InitLocals ? null : new Il().Op(OpCodes.Ldnull).Store(local));
        return local;
    }

    /// <summary>
    /// Runs once on entry, after what was added before: a loop that starts the method does not repeat it.
    /// </summary>
    public void AddToStart(Il? code) => head.Then(code);

    public void AddToEnd(Il code) => tail.Then(code);

    /// <summary>Runs on every path that reached the instruction, in its place.</summary>
    public void Replace(Instruction original, Il code)
    {
        var first = code.TakeFirst();
        (original.OpCode, original.Operand) = (first.OpCode, first.Operand);
        InsertAfter(original, code);
    }

    /// <summary>Runs on every path that reaches the instruction, just before it.</summary>
    public void InsertBefore(Instruction original, Il code) =>
        Replace(original, code.Op(original.OpCode, original.Operand));

    /// <summary>Runs directly after the instruction, so before anything that was put there earlier.</summary>
    public void InsertAfter(Instruction original, Il code)
    {
        if (code.Count > 0)
        {
            additions.Add((original, true, code));
        }
    }

    /// <summary>Runs inside a protected region as it is entered, and not when a loop jumps back to its start.</summary>
    public void AddToStartOfTry(ExceptionHandler handler, Il code)
    {
        additions.Add((handler.TryStart, false, code));
        handler.TryStart = code.First;
    }

    /// <summary>
    /// Adds code, which only branches reach, to the end of a protected region and outside any inner one.
    /// </summary>
    public void AddToEndOfTry(ExceptionHandler handler, Il code)
    {
        additions.Add((handler.TryEnd, false, code));
        foreach (var inner in Body.ExceptionHandlers.Where(inner => inner.HandlerEnd == handler.TryEnd))
        {
            inner.HandlerEnd = code.First;
        }
    }

    /// <summary>Protects the code from <paramref name="start"/> up to the handler, or its filter.</summary>
    public void AddHandler(ExceptionHandlerType type, Instruction start, Il? filter, Il handler, Instruction after)
    {
        Body.ExceptionHandlers.Add(
            new ExceptionHandler(type)
            {
                TryStart = start,
                TryEnd = (filter ?? handler).First,
                FilterStart = filter?.First,
                HandlerStart = handler.First,
                HandlerEnd = after,
            }
        );
        tail.Then(filter).Then(handler);
    }

    private static void Link(Instruction? previous, Instruction? next)
    {
        previous?.Next = next;
        next?.Previous = previous;
    }

    private static void Splice(Instruction? previous, Il code, Instruction? next)
    {
        if (code.Count > 0)
        {
            Link(previous, code.First);
            Link(code.Last, next);
        }
    }

    /// <summary>An earlier weaver that assigns to <c>Instructions[i]</c> leaves the neighbours' links stale.</summary>
    private void RepairLinks()
    {
        Instruction? previous = null;
        foreach (var instruction in Body.Instructions)
        {
            Link(previous, instruction);
            previous = instruction;
        }

        Link(previous, null);
    }

    private void Commit()
    {
        var code = Body.Instructions;
        var (first, count) = (code[0], head.Count + code.Count + tail.Count);
        Splice(null, head, first);
        Splice(code[code.Count - 1], tail, null);
        foreach (var (original, isAfter, added) in additions)
        {
            Splice(isAfter ? original : original.Previous, added, isAfter ? original.Next : original);
            count += added.Count;
        }

        var start = first;
        while (start.Previous is not null)
        {
            start = start.Previous;
        }

        // Cecil's Insert walks all the debug information each time. Clear and Add do not.
        code.Clear();
        code.Capacity = Math.Max(code.Capacity, count);
        for (var instruction = start; instruction is not null; instruction = instruction.Next)
        {
            code.Add(instruction);
        }

        Branches.Widen(code);
        if (Body.HasExceptionHandlers)
        {
            foreach (var handler in Body.ExceptionHandlers)
            {
                handler.HandlerEnd ??= tail.First;
            }
        }

        HideFromDebugger(first);
    }

    private void HideFromDebugger(Instruction originalFirst)
    {
        if (!method.Module.HasSymbols || method.DebugInformation is not { HasSequencePoints: true } symbols)
        {
            return;
        }

        SequencePoint Hidden(Instruction at) =>
            new(at, symbols.SequencePoints[0].Document) { StartLine = HiddenLine, EndLine = HiddenLine };

        if (Body.Instructions[0] is var start && start != originalFirst)
        {
            symbols.SequencePoints.Insert(0, Hidden(start));

            // A method's root scope must start where the method does.
            if (symbols.Scope is { } root && root.Start.Offset == originalFirst.Offset)
            {
                root.Start = new InstructionOffset(start);
            }
        }

        if (tail.Count > 0)
        {
            symbols.SequencePoints.Add(Hidden(tail.First));
        }
    }
}
