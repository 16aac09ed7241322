using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>The calls by which code moves to another thread, or depends on the one that it is on.</summary>
internal static class ThreadUse
{
    public const string Mutex = "a Mutex";

    private static readonly string[] Taking = ["Enter", "Acquire", "UpgradeTo", "LockHeld"];

    /// <summary>The instructions at which a method starts work on another thread, if it also waits for something.</summary>
    public static Instruction[] Handoffs(SourceMethod method)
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
            is
                ("Run" or "Start", "Task")
                or
                ("StartNew", "TaskFactory")
                or
                ("Start", "Thread")
                or
                ("QueueUserWorkItem", "ThreadPool")
                or
                ("Invoke" or "For" or "ForEach", "Parallel");

    /// <summary>
    /// Microsoft's dependency injection moves to another thread when 128 KB of stack are left, and there waits for a
    /// lock that the first thread holds.
    /// </summary>
    public static bool ResolvesServices(MethodReference callee) =>
        callee.DeclaringType.Namespace == "Microsoft.Extensions.DependencyInjection"
            ? callee.Name.StartsWith("Get", StringComparison.Ordinal)
                || callee.Name.StartsWith("CreateInstance", StringComparison.Ordinal)
            : callee is { Name: "GetService", DeclaringType.Name: "IServiceProvider" };

    /// <summary>A quick test for the methods whose calls may be any of those below.</summary>
    public static bool MayDependOnThread(MethodReference callee, MethodDefinition? definition) =>
        callee.DeclaringType.Namespace == "System.Threading"
            ? callee.DeclaringType.Name is not ("Interlocked" or "Volatile" or "CancellationToken")
            : callee.Name == "get_CurrentManagedThreadId" || definition?.IsSynchronized == true;

    /// <summary>Whether the instruction uses a lock, which is then its first operand.</summary>
    public static bool UsesLock(Instruction instruction) =>
        Name(instruction) is not null
        && instruction.Operand is MethodReference { Name: var method } callee
        && callee.DeclaringType.Name switch
        {
            "Monitor" => method != "Exit" && callee.HasParameters,
            "Lock" => method is "Enter" or "EnterScope" or "TryEnter" or "get_IsHeldByCurrentThread",
            "ReaderWriterLock" or "ReaderWriterLockSlim" => Array.Exists(Taking, method.Contains),
            _ => false,
        };

    /// <summary>Whether it waits for its first operand, which may turn out to be a mutex.</summary>
    public static bool WaitsForHandle(Instruction instruction) =>
        Name(instruction) is "WaitHandle.WaitOne" or "WaitHandle.WaitAny" or "WaitHandle.WaitAll";

    /// <summary>Such a method takes the lock of its object or its type before its body begins.</summary>
    public static bool CallsSynchronized(Instruction instruction, TypeKnowledge types) =>
        instruction is { OpCode.Code: Code.Call or Code.Callvirt, Operand: MethodReference callee }
        && instruction.Previous?.OpCode.Code != Code.Constrained
        && types.Resolve(callee) is { IsSynchronized: true, DeclaringType.IsValueType: false };

    public static bool IsThreadStatic(FieldReference field, TypeKnowledge types) =>
        (
            field as FieldDefinition
            ?? types.Of(field.DeclaringType).Definition?.Fields.FirstOrDefault(one => one.Name == field.Name)
        )?.HasAttribute("ThreadStaticAttribute") == true;

    /// <returns>What belongs to the current thread and is used by the instruction, in words.</returns>
    public static string? BoundToThread(Instruction instruction, TypeKnowledge types)
    {
        if (instruction is { OpCode.Code: Code.Ldsfld or Code.Ldsflda or Code.Stsfld, Operand: FieldReference field })
        {
            return IsThreadStatic(field, types)
                ? $"the thread-static field {TypeText.Of(field.DeclaringType)}.{SourceNames.OfField(field.Name)}"
                : null;
        }

        return Name(instruction) switch
        {
            "ThreadLocal`1.get_Value" or "ThreadLocal`1.set_Value" => "a ThreadLocal",
            "Mutex.ReleaseMutex" => Mutex,
            "SynchronizationContext.Send" => "SynchronizationContext.Send",
            "Thread.GetData" or "Thread.SetData" => "the data of a thread",
            "SpinLock.get_IsHeldByCurrentThread" => "a SpinLock",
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
