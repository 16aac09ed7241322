using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Puts a whole body into protected regions, so that every way out is seen. Exceptions are observed by a filter and
/// a fault block, which leave the order of the program's own filters and finally blocks as it was:
/// <code>
/// try {
///     try { Opening; body; BeforeReturn; goto returned; }
///     catch when (Unwinding.MustCatch(ref thrown)) { }
///     Unwinding.Resume(ref thrown); throw thrown;
/// } fault { OnThrow }
/// returned: OnReturn; return result;
/// </code>
/// </summary>
internal sealed class BodyWrapper(BodyEditor editor, TypeReference? resultType)
{
    private VariableDefinition? thrown;

    /// <summary>Holds the result for <see cref="BeforeReturn"/> and <see cref="OnReturn"/>.</summary>
    public VariableDefinition? Result { get; } =
        resultType is null ? null : OwnResult(editor) ?? editor.AddLocal(resultType);

    /// <summary>Holds the exception for <see cref="OnThrow"/>. Asking for it adds the filter.</summary>
    public VariableDefinition Thrown => thrown ??= editor.AddNullLocal(editor.Body.Method.Module.TypeSystem.Object);

    public Il Opening { get; } = new();

    public Il BeforeReturn { get; } = new();

    public Il OnReturn { get; } = new();

    public Il OnThrow { get; } = new();

    /// <summary>Adds the code that runs before a tail call, which is made outside the regions and stays one.</summary>
    public Action<Il>? OnTailCall { get; set; }

    public void Apply(RuntimeApi api, bool mayRethrow) =>
        Apply(
            mayRethrow || thrown is not null
                ? (new Il().Address(Thrown).Call(api.MustCatch), new Il().Address(Thrown).Call(api.ResumeUnwinding))
                : null
        );

    /// <param name="filter">The test of <see cref="Thrown"/>, and what runs before it is thrown again.</param>
    public void Apply((Il Test, Il Resume)? filter)
    {
        var outside = (Result is null ? OnReturn : OnReturn.Load(Result)).Op(OpCodes.Ret);
        var returned = outside.First;
        var start = Opening.Count > 0 ? Opening.First : editor.Body.Instructions[0];
        RedirectExits(BeforeReturn.Count > 0 ? BeforeReturn.Op(OpCodes.Leave_S, returned).First : returned, outside);

        editor.AddToStart(Opening);
        editor.AddToEnd(BeforeReturn);
        if (filter is var (test, resume))
        {
            AddFilter(start, test, resume);
        }

        if (OnThrow.Count > 0)
        {
            editor.AddHandler(
                ExceptionHandlerType.Fault,
                start,
                null,
                OnThrow.Op(OpCodes.Endfinally),
                editor.IsForDebugging ? null : returned
            );
        }

        editor.AddOutOfSight(outside);
    }

    /// <summary>A Debug body gathers its result in a local that has no name, and a second one would widen the frame.</summary>
    private static VariableDefinition? OwnResult(BodyEditor editor) =>
        editor.IsForDebugging
        && editor.Body.Instructions.Where(instruction => instruction.OpCode.Code == Code.Ret).ToList()
            is [{ Previous: { } load }]
        && editor.LoadedBy(load) is { } local
        && local.VariableType.FullName == editor.Body.Method.ReturnType.FullName
        && !editor.Body.Method.DebugInformation.TryGetName(local, out _)
            ? local
            : null;

    private static List<TypeReference> OperandTypes(
        Instruction call,
        TypeReference? constrained,
        ModuleDefinition module
    )
    {
        var core = module.TypeSystem;
        var signature = (IMethodSignature)call.Operand;
        var callee = signature as MethodReference;
        var types = signature
            .Parameters.Select(p => callee is null ? p.ParameterType : p.ParameterType.SeenThrough(callee))
            .ToList();
        if (signature.HasThis)
        {
            var receiver = constrained ?? callee?.DeclaringType ?? core.Object;
            types.Insert(0, constrained is not null || receiver.IsValueType ? new ByReferenceType(receiver) : receiver);
        }

        return callee is null ? [.. types, core.IntPtr] : types;
    }

    private void AddFilter(Instruction start, Il test, Il resume)
    {
        var rethrow = resume.Load(Thrown).Op(OpCodes.Throw);
        var filter = new Il().Store(Thrown).Then(test).Op(OpCodes.Endfilter);
        var handler = new Il().Op(OpCodes.Pop).Op(OpCodes.Leave_S, rethrow.First);
        editor.AddHandler(ExceptionHandlerType.Filter, start, filter, handler, rethrow.First);
        editor.AddToEnd(rethrow);
    }

    private void RedirectExits(Instruction leaving, Il outside)
    {
        foreach (var instruction in editor.Body.Instructions)
        {
            if (instruction.OpCode.Code == Code.Ret)
            {
                var exit = Result is null ? new Il() : new Il().Store(Result);
                editor.Replace(instruction, exit.Op(OpCodes.Leave_S, leaving));
            }
            else if (instruction.OpCode.Code == Code.Tail)
            {
                MoveTailCall(instruction, outside);
            }
        }
    }

    /// <summary>Keeps the operands in locals, leaves the regions, and makes the call there.</summary>
    private void MoveTailCall(Instruction prefix, Il outside)
    {
        var first = prefix.Previous is { OpCode.Code: Code.Constrained } earlier ? earlier : prefix;
        List<Instruction> moved = [first];
        while (moved[moved.Count - 1].OpCode.OpCodeType == OpCodeType.Prefix)
        {
            moved.Add(moved[moved.Count - 1].Next);
        }

        var constrained = moved.Find(part => part.OpCode.Code == Code.Constrained)?.Operand as TypeReference;
        var operands = OperandTypes(moved[moved.Count - 1], constrained, editor.Body.Method.Module)
            .ConvertAll(editor.AddLocal);
        var (landing, spill) = (Il.Label(), new Il());
        outside.Then(landing);
        OnTailCall?.Invoke(outside);
        operands.ForEach(operand => outside.Load(operand));
        moved.ForEach(part => outside.Op(part.OpCode, part.Operand));
        outside.Op(OpCodes.Ret);

        operands.Reverse();
        operands.ForEach(operand => spill.Store(operand));
        editor.Replace(first, spill.Op(OpCodes.Leave_S, landing));

        // What is left cannot be reached, but must still be valid: the ret that follows may be a branch target.
        moved.Skip(1).ToList().ForEach(part => editor.Replace(part, new Il().Op(OpCodes.Ldnull).Op(OpCodes.Throw)));
    }
}
