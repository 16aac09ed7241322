using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>How one argument is handed to a check.</summary>
/// <param name="Letter">One of <see cref="WatchLayout"/>.</param>
/// <param name="Type">Its type in the check's signature, or null where that is a type parameter.</param>
/// <param name="IsReference">Whether the check gets its address.</param>
internal readonly record struct WatchSlot(char Letter, TypeReference? Type = null, bool IsReference = false)
{
    public bool IsPassed => Letter is WatchLayout.Value or WatchLayout.Span;
}

/// <summary>
/// Emits a stack check that is given the method's arguments. The JIT inlines it, so they are touched only on the slow
/// path, once the stack is nearly full. Methods whose arguments are alike share one check.
/// </summary>
internal sealed class WatchEmitter(PlannedMethod planned)
{
    private const int MostPassed = 12;

    private readonly Il il = new Il().Number(planned.Index);
    private readonly List<WatchSlot> slots = [];
    private readonly List<TypeReference> typeArguments = [];
    private readonly ModuleDefinition module = planned.Method.Module;

    /// <param name="body">The method itself, or a part of its state machine, whose fields hold the arguments.</param>
    public Il Check(MethodDefinition body)
    {
        var hasReceiver = body is { HasThis: true, IsConstructor: false };
        slots.Add(hasReceiver ? Pass(ValueSource.ReceiverOf(body)) : new(WatchLayout.Absent));
        for (var index = 0; body == planned.Method && index < planned.Plan.Description.Parameters.Count; index++)
        {
            var parameter = body.Parameters[index];
            slots.Add(
                parameter is { IsOut: true, IsIn: false, ParameterType.IsByReference: true } ? new(WatchLayout.Absent)
                : planned.Plan.Redacted.Contains(planned.Plan.Description.Parameters[index].Name)
                    ? new(WatchLayout.Redacted)
                : Pass(ValueSource.Of(parameter))
            );
        }

        var check = planned.Globals.CheckWith(slots);
        return il.Call(typeArguments.Count == 0 ? check : check.Instantiate(typeArguments));
    }

    private WatchSlot Pass(ValueSource source)
    {
        var (type, isReference) = (source.Type.Referent(), source.Type.IsByReference);
        if (slots.Count(slot => slot.IsPassed) == MostPassed || (isReference && planned.Plan.Source.UsesRawMemory))
        {
            return new(WatchLayout.Unreadable);
        }

        if (ValueEmitter.IsSpan(type) && !isReference && !type.ContainsGenericParameter)
        {
            source.Address(il).Call(References.Method(type, "get_Length", hasThis: true, module.TypeSystem.Int32, []));
            return new(WatchLayout.Span, module.TypeSystem.Int32);
        }

        // Shared generic code would have to look such a type up on every call.
        var isShared =
            type.ContainsGenericParameter
            && (isReference || type.IsValueType || type is GenericParameter { HasReferenceTypeConstraint: false });
        if (isShared || !planned.Plan.CanBeOnHeap(type))
        {
            return new(WatchLayout.Unreadable);
        }

        source.Load(il);
        if (isReference || (type.IsValueType && !type.IsPrimitive))
        {
            typeArguments.Add(type);
            return new(WatchLayout.Value, IsReference: isReference);
        }

        _ = type is GenericParameter ? il.Op(OpCodes.Box, type) : null;
        return new(WatchLayout.Value, type.IsPrimitive ? type : module.TypeSystem.Object);
    }
}
