using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Where woven code finds a value: the receiver, a parameter, a local, or a state machine's field.</summary>
internal sealed class ValueSource
{
    private readonly object? holder;

    private ValueSource(TypeReference type, object? holder) => (Type, this.holder) = (type.Bare(), holder);

    /// <summary>Its type, which may be a reference.</summary>
    public TypeReference Type { get; }

    public static ValueSource Of(ParameterDefinition parameter) => new(parameter.ParameterType, parameter);

    public static ValueSource Of(FieldReference field) => new(field.FieldType, field);

    public static ValueSource? Of(VariableDefinition? local) => local is null ? null : new(local.VariableType, local);

    public static ValueSource ReceiverOf(MethodDefinition method)
    {
        var self = method.DeclaringType.Self();
        return new(method.DeclaringType.IsValueType ? new ByReferenceType(self) : self, null);
    }

    public Il Load(Il il) =>
        holder switch
        {
            ParameterDefinition parameter => il.Load(parameter),
            VariableDefinition local => il.Load(local),
            FieldReference field => il.This().Op(OpCodes.Ldfld, field),
            _ => il.This(),
        };

    /// <summary>Pushes its address, or for a reference the reference itself.</summary>
    public Il Address(Il il) =>
        (Type.IsByReference ? null : holder) switch
        {
            ParameterDefinition parameter => il.Address(parameter),
            VariableDefinition local => il.Address(local),
            FieldReference field => il.This().Op(OpCodes.Ldflda, field),
            _ => Load(il),
        };

    /// <summary>Pushes the value, reading it through the reference if it is one.</summary>
    public Il Value(Il il) =>
        Type is ByReferenceType reference ? Load(il).Op(OpCodes.Ldobj, reference.ElementType.Bare()) : Load(il);
}
