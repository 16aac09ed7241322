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
///     throw Unwinding.Resume(thrown);
/// } fault { OnThrow }
/// returned: OnReturn; return result;
/// </code>
/// </summary>
internal sealed class BodyWrapper(BodyEditor editor, RuntimeApi api, TypeReference? resultType)
{
    /// <summary>Holds the result for <see cref="BeforeReturn"/> and <see cref="OnReturn"/>.</summary>
    public VariableDefinition? Result { get; } = resultType is null ? null : editor.AddLocal(resultType);

    /// <summary>Holds the exception for <see cref="OnThrow"/>. Asking for it adds the filter.</summary>
    public VariableDefinition Thrown => thrown ??= editor.AddLocal(editor.Body.Method.Module.TypeSystem.Object);

    public Il Opening { get; } = [];

    public Il BeforeReturn { get; } = [];

    public Il OnReturn { get; } = [];

    public Il OnThrow { get; } = [];

    /// <summary>Gives the code that runs before a tail call, which is made outside the regions and stays one.</summary>
    public Func<Il> OnTailCall { get; set; } = () => [];

    private VariableDefinition? thrown;

    public void Apply(bool mayRethrow)
    {
        var returned = Il.Label();
        var leaving = BeforeReturn.Count > 0 ? BeforeReturn.Op(OpCodes.Leave_S, returned)[0] : returned;
        var outside = new Il()
            .Then(returned)
            .Then(OnReturn)
            .Then(Result is null ? [] : new Il().Load(Result))
            .Op(OpCodes.Ret);
        var start = Opening.FirstOrDefault() ?? editor.Body.Instructions[0];
        RedirectExits(leaving, outside);

        var filtered = mayRethrow ? Thrown : thrown;
        editor.AddToStart(filtered is null ? Opening : new Il().Op(OpCodes.Ldnull).Store(filtered).Then(Opening));
        editor.AddToEnd(BeforeReturn);
        if (filtered is not null)
        {
            AddFilter(start, filtered);
        }

        if (OnThrow.Count > 0)
        {
            editor.AddToEnd(OnThrow.Op(OpCodes.Endfinally));
            editor.Body.ExceptionHandlers.Add(
                new ExceptionHandler(ExceptionHandlerType.Fault)
                {
                    TryStart = start,
                    TryEnd = OnThrow[0],
                    HandlerStart = OnThrow[0],
                    HandlerEnd = returned,
                }
            );
        }

        editor.AddToEnd(outside);
    }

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

    private void AddFilter(Instruction start, VariableDefinition exception)
    {
        var rethrow = new Il().Load(exception).Call(api.ResumeUnwinding).Op(OpCodes.Throw);
        var filter = new Il().Store(exception).Address(exception).Call(api.MustCatch).Op(OpCodes.Endfilter);
        var handler = new Il().Op(OpCodes.Pop).Op(OpCodes.Leave_S, rethrow[0]);
        editor.AddToEnd(new Il().Then(filter).Then(handler).Then(rethrow));
        editor.Body.ExceptionHandlers.Add(
            new ExceptionHandler(ExceptionHandlerType.Filter)
            {
                TryStart = start,
                TryEnd = filter[0],
                FilterStart = filter[0],
                HandlerStart = handler[0],
                HandlerEnd = rethrow[0],
            }
        );
    }

    private void RedirectExits(Instruction leaving, Il outside)
    {
        foreach (var instruction in editor.Body.Instructions)
        {
            if (instruction.OpCode.Code == Code.Ret)
            {
                editor.Replace(
                    instruction,
                    (Result is null ? [] : new Il().Store(Result)).Op(OpCodes.Leave_S, leaving)
                );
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
        outside.Then(landing).Then(OnTailCall());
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
