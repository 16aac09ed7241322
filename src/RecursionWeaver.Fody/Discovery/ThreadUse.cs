using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>The calls by which code moves to another thread, or depends on the one that it is on.</summary>
internal static class ThreadUse
{
    /// <summary>The instructions at which a method starts work on another thread, if it also waits for something.</summary>
    public static List<Instruction> Handoffs(SourceMethod method)
    {
        if (method is not { Shape: MethodShape.Plain, StartsWork: true })
        {
            return [];
        }

        method.KeepCode();
        var code = method.Definition.Body.Instructions;
        return code.Any(Waits)
            ? [.. code.Where(call => Name(call) is not null && StartsWork((MethodReference)call.Operand))]
            : [];
    }

    public static bool StartsWork(MethodReference callee) =>
        (callee.Name, callee.DeclaringType.Name)
            is ("Run" or "Start", "Task")
                or ("StartNew", "TaskFactory")
                or ("Start", "Thread")
                or ("QueueUserWorkItem", "ThreadPool")
                or ("Invoke" or "For" or "ForEach", "Parallel");

    /// <summary>
    /// Microsoft's dependency injection moves to another thread when 128 KB of stack are left, and there waits for a
    /// lock that the first thread holds.
    /// </summary>
    public static bool ResolvesServices(MethodReference callee) =>
        callee.DeclaringType.Namespace == "Microsoft.Extensions.DependencyInjection"
            ? callee.Name.StartsWith("Get", StringComparison.Ordinal)
                || callee.Name.StartsWith("CreateInstance", StringComparison.Ordinal)
            : callee is { Name: "GetService", DeclaringType.Name: "IServiceProvider" };

    /// <summary>Whether the instruction uses a lock, which is then its first operand.</summary>
    public static bool UsesLock(Instruction instruction) =>
        Name(instruction) is { } name
        && (
            (
                name.StartsWith("Monitor.", StringComparison.Ordinal)
                && name != "Monitor.Exit"
                && ((MethodReference)instruction.Operand).HasParameters
            )
            || name is "Lock.Enter" or "Lock.EnterScope" or "Lock.TryEnter"
            || (name.StartsWith("ReaderWriterLockSlim.", StringComparison.Ordinal) && name.Contains("Enter"))
        );

    /// <returns>What belongs to the current thread and is used by the instruction, in words.</returns>
    public static string? BoundToThread(Instruction instruction, TypeKnowledge types)
    {
        if (instruction is { OpCode.Code: Code.Ldsfld or Code.Ldsflda or Code.Stsfld, Operand: FieldReference field })
        {
            var definition =
                field as FieldDefinition
                ?? types.Of(field.DeclaringType).Definition?.Fields.FirstOrDefault(one => one.Name == field.Name);
            return definition?.HasAttribute("ThreadStaticAttribute") == true
                ? $"the thread-static field {TypeText.Of(field.DeclaringType)}.{SourceNames.OfField(field.Name)}"
                : null;
        }

        return Name(instruction) switch
        {
            "ThreadLocal`1.get_Value" or "ThreadLocal`1.set_Value" => "a ThreadLocal",
            "Mutex.ReleaseMutex" => "a Mutex",
            "Environment.get_CurrentManagedThreadId" => "the thread's id",
            "Thread.get_CurrentThread" when !UsesCulture(instruction) => "Thread.CurrentThread",
            _ => null,
        };
    }

    /// <summary>The culture goes with a call to a fresh stack.</summary>
    private static bool UsesCulture(Instruction currentThread)
    {
        var next = currentThread.Next;
        while (next is not null && Name(next)?.StartsWith("Thread.", StringComparison.Ordinal) != true)
        {
            next = next.Next;
        }

        return next is not null && Name(next)!.EndsWith("Culture", StringComparison.Ordinal);
    }

    private static bool Waits(Instruction call) =>
        Name(call) is "Parallel.Invoke" or "Parallel.For" or "Parallel.ForEach"
        || (
            Name(call)?.Split('.')[1] is { } method
            && (
                method.StartsWith("Wait", StringComparison.Ordinal)
                || method is "get_Result" or "GetResult"
                || Name(call) == "Thread.Join"
            )
        );

    private static string? Name(Instruction instruction) =>
        instruction.Operand is MethodReference { DeclaringType: var type } callee
        && instruction.OpCode.FlowControl == FlowControl.Call
        && type.Namespace
            is "System"
                or "System.Threading"
                or "System.Threading.Tasks"
                or "System.Runtime.CompilerServices"
            ? $"{type.Name}.{callee.Name}"
            : null;
}
