using System.Runtime.InteropServices;

namespace RecursionWeaver.Stacks;

/// <summary>
/// The stack under WebAssembly. No system call gives its bounds, and <c>EnsureSufficientExecutionStack</c> does not
/// see it. Locals live in the interpreter's own stack of 1 MB, which grows upward, or in compiled code in one that
/// grows downward. So the guard measures the distance, either way, from the first guarded call.
/// </summary>
internal sealed class InterpreterStack
{
    /// <summary>The first guarded call may be some way into the stack already.</summary>
    private const uint Allowance = 512 * 1024;

    private readonly nuint origin = StackBounds.Here();

    public static (nuint Bottom, nuint Size) Bounds => (Allowance, Allowance);

    public static InterpreterStack? OfThisThread() =>
        RuntimeInformation.IsOSPlatform(OSPlatform.Create("BROWSER"))
        || RuntimeInformation.IsOSPlatform(OSPlatform.Create("WASI"))
            ? new()
            : null;

    /// <summary>Interpreted and compiled code have separate stacks. A far address is on the other one.</summary>
    public nuint Mirror(nuint address) =>
        (address > origin ? address - origin : origin - address) is < 2 * Allowance and var used
            ? (2 * Allowance) - used
            : 2 * Allowance;
}
