using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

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
    private readonly Il aside = new();
    private readonly int originalHandlers = method.Body.HasExceptionHandlers ? method.Body.ExceptionHandlers.Count : 0;

    public MethodBody Body { get; } = method.Body;

    public bool IsForDebugging => method.Module.HasSymbols && method.Module.IsUnoptimized();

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

    public VariableDefinition? LoadedBy(Instruction load) =>
        load.OpCode.Code switch
        {
            >= Code.Ldloc_0 and <= Code.Ldloc_3 and var code => Body.Variables[code - Code.Ldloc_0],
            Code.Ldloc or Code.Ldloc_S => (VariableDefinition)load.Operand,
            _ => null,
        };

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

    /// <summary>
    /// Adds code that only branches reach, and that ends by returning. Mono's debugger ignores hidden sequence points,
    /// and stops after each call there. It passes over code that comes before the first line, so in a Debug build
    /// that is where this goes.
    /// </summary>
    public void AddOutOfSight(Il code) =>
        (IsForDebugging ? aside : tail).Then(IsForDebugging ? SilentCalls.In(code, method.Module) : code);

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

    /// <summary>
    /// Adds the last code before the first line. Mono's debugger steps into a method at that line only if it is the
    /// very start, or is branched to in a method with a handler. So a Debug build gets an empty fault block.
    /// </summary>
    public void AddToStartForDebugger(Il code)
    {
        if (!IsForDebugging)
        {
            AddToStart(code);
            return;
        }

        var (start, fault, after) = (code.First, Instruction.Create(OpCodes.Endfinally), Body.Instructions[0]);
        Body.ExceptionHandlers.Add(
            new ExceptionHandler(ExceptionHandlerType.Fault)
            {
                TryStart = start,
                TryEnd = fault,
                HandlerStart = fault,
                HandlerEnd = after,
            }
        );
        AddToStart(code.Op(OpCodes.Leave_S, after).Then(fault));
    }

    /// <summary>Protects the code from <paramref name="start"/> up to the handler, or its filter.</summary>
    public void AddHandler(ExceptionHandlerType type, Instruction start, Il? filter, Il handler, Instruction? after)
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
        var first = code[0];
        var before = aside.Count == 0 ? head : new Il().Op(OpCodes.Br_S, head.First ?? first).Then(aside).Then(head);
        var count = before.Count + code.Count + tail.Count;
        var breaks = new List<Instruction>();
        Splice(null, before, first);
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
            if (
                instruction.Offset == 0
                && instruction != first
                && instruction.Operand is MethodReference { Name: "Break" }
            )
            {
                // Only an instruction that was added has no offset yet.
                breaks.Add(instruction);
            }
        }

        Branches.Widen(code);
        if (Body.HasExceptionHandlers)
        {
            // A handler of the original's that reached to the end of the body does not reach over what was added.
            foreach (var handler in Body.ExceptionHandlers.Take(originalHandlers))
            {
                handler.HandlerEnd ??= tail.First;
            }
        }

        HideFromDebugger(first, breaks);
    }

    private void HideFromDebugger(Instruction originalFirst, List<Instruction> breaks)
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

        // A break that was woven in shows the method's first line.
        foreach (var stop in symbols.SequencePoints.FirstOrDefault(point => !point.IsHidden) is null ? [] : breaks)
        {
            var line = symbols.SequencePoints.First(point => !point.IsHidden);
            var place = symbols.SequencePoints.Count(point => point.Offset < stop.Offset);
            symbols.SequencePoints.Insert(place, Hidden(stop.Next.Next));
            symbols.SequencePoints.Insert(
                place,
                new(stop, line.Document)
                {
                    StartLine = line.StartLine,
                    StartColumn = line.StartColumn,
                    EndLine = line.EndLine,
                    EndColumn = line.EndColumn,
                }
            );
        }
    }
}
