using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// The few things that make a method impossible to weave. No C#, F# or Visual Basic compiler emits them.
/// </summary>
internal static class Obstacles
{
    public static string? To(SourceMethod method) =>
        method.Jumps ? "it leaves by a jmp instruction, which cannot be observed"
        : method.HasOddMachine ? "its state machine was changed after compilation, by an obfuscator or another weaver"
        : null;
}
