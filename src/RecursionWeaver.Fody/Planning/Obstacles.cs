using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// The few things that make a method impossible to weave. No C#, F# or Visual Basic compiler emits them.
/// </summary>
internal static class Obstacles
{
    public static string? To(SourceMethod method)
    {
        if (method.Jumps)
        {
            return "it leaves by a jmp instruction, which cannot be observed";
        }

        using var code = method.BorrowCode();
        return method.Machine is { } machine && !IsFamiliar(method, machine)
            ? "its state machine was changed after compilation, by an obfuscator or another weaver"
            : null;
    }

    /// <summary>
    /// The instruction in the original method at which its state machine has been created, but not started.
    /// </summary>
    public static Instruction? Creation(MethodDefinition method, StateMachine machine) =>
        method.Body.Instructions.FirstOrDefault(instruction =>
            machine.Type.IsValueType
                ? instruction.Operand is MethodReference { Name: "Start" }
                : machine.IsCreatedBy(instruction)
        );

    private static bool IsFamiliar(SourceMethod method, StateMachine machine) =>
        machine.State is not null
        && Creation(method.Definition, machine) is not null
        && (machine.Shape == MethodShape.Iterator || machine.AsyncHandler is not null);
}
