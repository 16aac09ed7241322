using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Where woven code finds a value: a parameter, a local, or a field of a state machine.</summary>
/// <param name="Type">Its type, which may be a reference.</param>
/// <param name="Load">Pushes it.</param>
/// <param name="Address">Pushes its address, or for a reference the reference itself.</param>
internal sealed record Place(TypeReference Type, Func<Il, Il> Load, Func<Il, Il> Address)
{
    public static Place Of(ParameterDefinition parameter) =>
        Create(parameter.ParameterType, il => il.Load(parameter), il => il.Address(parameter));

    public static Place Of(VariableDefinition local) =>
        Create(local.VariableType, il => il.Load(local), il => il.Address(local));

    public static Place Of(FieldReference field) =>
        Create(field.FieldType, il => il.This().Op(OpCodes.Ldfld, field), il => il.This().Op(OpCodes.Ldflda, field));

    public static Place ReceiverOf(MethodDefinition method) =>
        new(
            method.DeclaringType.IsValueType
                ? new ByReferenceType(method.DeclaringType.Self())
                : method.DeclaringType.Self(),
            il => il.This(),
            il => il.This()
        );

    /// <summary>Pushes the value, reading it through the reference if it is one.</summary>
    public Il Value(Il il) =>
        Type is ByReferenceType reference ? Load(il).Op(OpCodes.Ldobj, reference.ElementType.Bare()) : Load(il);

    private static Place Create(TypeReference type, Func<Il, Il> load, Func<Il, Il> address) =>
        new(type.Bare(), load, type.Bare().IsByReference ? load : address);
}

/// <summary>The receiver and the arguments of a call. Those that nothing needs are absent.</summary>
/// <param name="Receiver">The receiver.</param>
/// <param name="Arguments">The arguments, by position.</param>
/// <param name="Localize">
/// Turns a type from the method's signature into one that is valid where the code is woven.
/// </param>
internal sealed record CallPlaces(
    Place? Receiver,
    IReadOnlyList<Place?> Arguments,
    Func<TypeReference, TypeReference> Localize
)
{
    public static CallPlaces Of(MethodDefinition method) =>
        new(method.HasThis ? Place.ReceiverOf(method) : null, [.. method.Parameters.Select(Place.Of)], type => type);

    /// <summary>Copies the parameters that the body may overwrite, so that its exit sees what it was given.</summary>
    public CallPlaces Preserved(BodyEditor editor)
    {
        var arguments = Arguments.ToArray();
        var overwritten = editor
            .Body.Instructions.Where(instruction =>
                instruction.OpCode.Code is Code.Starg or Code.Starg_S or Code.Ldarga or Code.Ldarga_S
            )
            .Select(instruction => (ParameterDefinition)instruction.Operand)
            .Where(parameter => parameter.Index >= 0)
            .Distinct();
        foreach (var parameter in overwritten)
        {
            var copy = editor.AddLocal(parameter.ParameterType.Bare());
            editor.AddToStart(new Il().Load(parameter).Store(copy));
            arguments[parameter.Index] = Place.Of(copy);
        }

        return this with
        {
            Arguments = arguments,
        };
    }
}
