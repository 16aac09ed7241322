using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// The type into which the C# or Visual Basic compiler moved the body of an async method or iterator.
/// </summary>
internal sealed record StateMachine(TypeDefinition Type, MethodShape Shape, MethodDefinition MoveNext)
{
    public FieldDefinition? State => Field("<>1__state") ?? Field("$State");

    /// <summary>The value of <see cref="State"/> before the first step.</summary>
    public int InitialState =>
        Shape switch
        {
            MethodShape.Async => -1,
            MethodShape.Iterator => 0,
            _ => -3,
        };

    /// <summary>The compiler's own handler, which hands an exception to the task. It is the outermost.</summary>
    public ExceptionHandler? AsyncHandler =>
        Shape != MethodShape.Iterator
        && MoveNext.Body.ExceptionHandlers.LastOrDefault() is { HandlerType: ExceptionHandlerType.Catch } handler
            ? handler
            : null;

    public static StateMachine? Of(MethodDefinition method)
    {
        var attribute =
            method.DeclaringType.HasNestedTypes && method.HasCustomAttributes
                ? method.CustomAttributes.FirstOrDefault(NamesMachine)
                : null;
        return
            attribute is not null
            && TypeIn(method, attribute) is { } type
            && Implementation(type, "MoveNext") is { } moveNext
            ? new StateMachine(type, ShapeOf(attribute), moveNext)
            : null;
    }

    public void ForgetCode()
    {
        // Cecil's notes for the debugger would keep all instructions alive. It reads them again with the body.
        if (MoveNext.Module.HasSymbols)
        {
            MoveNext.CustomDebugInformations.Clear();
        }

        foreach (var part in Type.Methods)
        {
            part.Body = null;
        }
    }

    public FieldDefinition? Field(string name) => Type.Fields.FirstOrDefault(field => field.Name == name);

    public MethodDefinition? Method(string interfaceMethod) => Implementation(Type, interfaceMethod);

    /// <summary>The instruction in the original method at which the machine has been created, but not started.</summary>
    public Instruction? CreationIn(MethodDefinition original) =>
        original.Body.Instructions.FirstOrDefault(instruction =>
            Type.IsValueType ? instruction.Operand is MethodReference { Name: "Start" } : IsCreatedBy(instruction)
        );

    public bool IsAsCompiled(MethodDefinition original) =>
        State is not null
        && CreationIn(original) is not null
        && (Shape == MethodShape.Iterator || AsyncHandler is not null);

    public bool IsCreatedBy(Instruction instruction) =>
        instruction is { OpCode.Code: Code.Newobj, Operand: MethodReference constructor }
        && constructor.DeclaringType.GetElementType() == Type;

    /// <summary>A type from the original method's signature, as the state machine's code refers to it.</summary>
    public TypeReference Inside(TypeReference type, MethodDefinition original)
    {
        var ofOwner = original.DeclaringType.GenericParameters.Count;
        return type.Substitute(parameter =>
            Type.GenericParameters[parameter.Position + (parameter.Type == GenericParameterType.Method ? ofOwner : 0)]
        );
    }

    private static bool NamesMachine(CustomAttribute attribute) => ShapeOf(attribute) != MethodShape.Plain;

    private static MethodShape ShapeOf(CustomAttribute attribute) =>
        (
            attribute.AttributeType.Namespace == "System.Runtime.CompilerServices" ? attribute.AttributeType.Name : ""
        ) switch
        {
            "AsyncStateMachineAttribute" => MethodShape.Async,
            "IteratorStateMachineAttribute" => MethodShape.Iterator,
            "AsyncIteratorStateMachineAttribute" => MethodShape.AsyncIterator,
            _ => MethodShape.Plain,
        };

    private static TypeDefinition? TypeIn(MethodDefinition method, CustomAttribute attribute) =>
        attribute.ConstructorArguments.FirstOrDefault().Value is TypeReference named
            ? method.DeclaringType.NestedTypes.FirstOrDefault(nested => nested.Name == named.Name)
            : null;

    private static MethodDefinition? Implementation(TypeDefinition type, string name) =>
        type.Methods.FirstOrDefault(method =>
            method.HasBody && (method.Name == name || method.Overrides.Any(declared => declared.Name == name))
        );
}
