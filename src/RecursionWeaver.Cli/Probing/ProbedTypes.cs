using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

#pragma warning disable CS0618 // Fody's replacement for TypeSystem exists only inside a build.

namespace RecursionWeaver.Cli.Probing;

/// <summary>Tells as which type a probe can take a value. It takes no address, pointer or <c>ref struct</c>.</summary>
internal static class ProbedTypes
{
    /// <param name="operation">The instruction, whose producers have their types already.</param>
    /// <param name="declared">The type that its operand names.</param>
    /// <param name="ofTop">The type of the topmost value before it, or of what that refers to.</param>
    /// <param name="types">Resolves types.</param>
    public static TypeReference? Of(
        Operation operation,
        TypeReference? declared,
        TypeReference? ofTop,
        TypeKnowledge types
    )
    {
        var core = operation.Routine.Source.Module.TypeSystem;
        var type = operation.Code switch
        {
            _ when operation.IsPlumbing || operation.Pushes != 1 => null,
            Code.Ldarg when operation.Operand is ParameterDefinition { Index: < 0 } => declared!.IsValueType
            || operation.Routine.Source.Machine is not null
                ? null
                : declared,
            Code.Ldloc when operation.Name is null => null,
            Code.Ldarg or Code.Ldloc or Code.Ldfld or Code.Ldsfld or Code.Ldobj or Code.Ldelem_Any or Code.Unbox_Any =>
                declared,
            Code.Call or Code.Callvirt or Code.Newobj or Code.Newarr => declared,
            Code.Isinst or Code.Ldelem_Ref or Code.Ldind_Ref => core.Object,
            >= Code.Ldind_I1 and <= Code.Ldind_R8 when ofTop is { IsPointer: false, IsValueType: true } => ofTop,
            Code.Ldelem_I4 or Code.Conv_I4 or Code.Ldc_I4 => core.Int32,
            Code.Ldelem_I8 or Code.Conv_I8 or Code.Ldc_I8 => core.Int64,
            Code.Ldelem_R8 or Code.Conv_R8 or Code.Ldc_R8 => core.Double,
            Code.Ldelem_U1 => core.Byte,
            (>= Code.Add and <= Code.Neg) or (>= Code.Add_Ovf and <= Code.Sub_Ovf_Un) => OfArithmetic(operation),
            _ => null,
        };

        // The JIT allows a ref struct to be boxed only in some fixed runs of instructions.
        return type is null || operation.Producers is [{ Code: Code.Box }] && operation.Callee is null
            ? null
            : AsArgument(type, core, types);
    }

    public static TypeReference? AsArgument(TypeReference type, TypeSystem core, TypeKnowledge types) =>
        (type = type.Bare()).IsByReference || !types.CanBeOnHeap(type) ? null
        : type.IsValueType || type.IsGenericParameter || type.IsPrimitive ? type
        : types.Of(type).Definition is { IsValueType: true } && !type.IsArray ? null
        : core.Object;

    /// <summary>Where the operands differ in type, the instruction does not tell how its result is meant.</summary>
    private static TypeReference? OfArithmetic(Operation operation) =>
        operation.Producers[0]?.Gives
            is
        {
            MetadataType: MetadataType.Int32 or MetadataType.Int64 or MetadataType.Single or MetadataType.Double
        } left
        && operation.Producers[^1]?.Gives?.MetadataType == left.MetadataType
            ? left
            : null;
}
