using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Rewriting;

#pragma warning disable CS0618 // Fody's replacement for TypeSystem exists only inside a build.

namespace RecursionWeaver.Cli.Probing;

/// <summary>The probes that note which statement made an object, and which stored a value in one.</summary>
/// <param name="sites">Takes each instruction that gets one. Its place there is its number.</param>
/// <param name="api">The probes.</param>
/// <param name="editor">The method's body.</param>
/// <param name="types">Resolves types.</param>
internal sealed class OriginProbes(List<Operation> sites, ProbeApi api, BodyEditor editor, TypeKnowledge types)
{
    private readonly TypeSystem core = editor.Body.Method.Module.TypeSystem;

    // operands = pop; Probe.Store(holder, operands[^1], site); push operands;
    public Il Before(Operation operation)
    {
        if (
            OperandsOf(operation) is not [.., var last] operands
            || ProbedTypes.AsArgument(last, core, types) is not { } value
        )
        {
            return new();
        }

        var (il, locals) = (new Il(), operands.ConvertAll(editor.AddLocal));
        Enumerable.Reverse(locals).ToList().ForEach(local => il.Store(local));
        il.Op(operation.Code == Code.Stsfld ? OpCodes.Ldnull : OpCodes.Dup).Load(locals[^1]);
        il.Number(NumberOf(operation)).Call(api.Store(value));
        locals.ForEach(local => il.Load(local));
        return il;
    }

    // Probe.Make(dup, site);
    public Il After(Operation operation) =>
        operation is { Code: Code.Newobj or Code.Newarr, Gives.MetadataType: MetadataType.Object }
        && (operation.Callee is not { } constructor || !SourceMethod.IsGenerated(constructor.DeclaringType))
            ? new Il().Op(OpCodes.Dup).Number(NumberOf(operation)).Call(api.Make)
            : new();

    /// <summary>Those after the holder, which must be an object. The last is the value.</summary>
    private List<TypeReference>? OperandsOf(Operation operation) =>
        operation switch
        {
            { IsPlumbing: true } => null,

            // The caller of such a setter has the probe.
            _ when operation.Routine.Source.Definition is { IsSetter: true } setter
                    && setter.HasAttribute("CompilerGeneratedAttribute") => null,
            { IsFieldStore: true, Field: { } field } when IsInObject(field, operation.Code == Code.Stsfld) =>
            [
                field.FieldType.SeenThrough(field).Bare(),
            ],
            { Code: Code.Stelem_Ref } => [core.IntPtr, core.Object],
            { Code: Code.Stelem_I4 } => [core.IntPtr, core.Int32],
            { Code: Code.Call or Code.Callvirt, Callee: { HasThis: true } callee }
                when (operation.Puts || operation is { IsAccessor: true, Pushes: 0 })
                    && IsInObject(callee, isStatic: false)
                    && operation.Routine.Code.ElementAtOrDefault(operation.Index - 1)?.Code != Code.Constrained =>
            [
                .. callee.Parameters.Select(parameter => parameter.ParameterType.SeenThrough(callee).Bare()),
            ],
            _ => null,
        };

    private bool IsInObject(MemberReference member, bool isStatic) =>
        !SourceMethod.IsGenerated(member.DeclaringType)
        && (isStatic || types.Of(member.DeclaringType).Definition is { IsValueType: false });

    private int NumberOf(Operation operation)
    {
        sites.Add(operation);
        return sites.Count - 1;
    }
}
