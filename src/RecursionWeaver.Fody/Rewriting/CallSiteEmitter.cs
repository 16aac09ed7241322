using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Tells the recorder which call site is about to be used: <c>*marker = 2;</c> It is a store and not a call, which a
/// debugger would stop after. A method with one site needs none.
/// </summary>
internal sealed class CallSiteEmitter(PlannedMethod planned, BodyEditor editor)
{
    private readonly VariableDefinition? marker =
        planned.Plan is { Records: true, CallSites.Count: > 1 }
        && editor.Body.Method == planned.Plan.Source.Logic
        && !planned.Plan.Source.IsRuntimeAsync
            ? editor.AddLocal(new ByReferenceType(planned.Method.Module.TypeSystem.Int32))
            : null;

    /// <summary>Marks every site, and gives the code that must run before any of them.</summary>
    /// <param name="getMarker">Pushes the reference to store through.</param>
    public Il? Mark(Func<Il> getMarker)
    {
        if (marker is null)
        {
            return null;
        }

        for (var index = 0; index < planned.CallSites.Count; index++)
        {
            var first = planned.CallSites[index];
            while (first.Previous is { OpCode.OpCodeType: OpCodeType.Prefix })
            {
                first = first.Previous;
            }

            // A tail call's caller has ended by the time that the callee begins. A verifier wants dup beside ldvirtftn.
            if (
                first.OpCode.Code is not (Code.Tail or Code.Ldvirtftn)
                && first.Next?.OpCode.Code != Code.Tail
                && IsStillThere(planned.CallSites[index])
            )
            {
                editor.InsertBefore(first, new Il().Load(marker).Number(index + 1).Op(OpCodes.Stind_I4));
            }
        }

        return getMarker().Store(marker);
    }

    /// <summary>Another hook may have taken the instruction's place.</summary>
    private static bool IsStillThere(Instruction call) => call.Operand is IMethodSignature;
}
