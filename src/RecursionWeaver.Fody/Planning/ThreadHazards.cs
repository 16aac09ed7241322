using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

internal enum HazardKind
{
    /// <summary>It uses something that belongs to the thread.</summary>
    Belonging,

    /// <summary>It takes a lock: its first operand or, if it calls a static synchronized method, that one's type.</summary>
    Lock,

    /// <summary>It waits for a handle, which may be a mutex.</summary>
    Wait,

    /// <summary>It is the first instruction of a synchronized method.</summary>
    Synchronized,
}

/// <param name="Method">The method whose body has it.</param>
/// <param name="At">The instruction.</param>
/// <param name="Kind">What the instruction does.</param>
/// <param name="What">What it uses, in words.</param>
internal sealed record ThreadHazard(MethodDefinition Method, Instruction At, HazardKind Kind, string What = "a lock");

/// <summary>
/// A fresh stack is another thread. These are the places where that would show. Each gets a test at run time, since
/// any other assembly may continue, and those that a recursion here surely can reach get a warning.
/// </summary>
internal static class ThreadHazards
{
    public const string Code = "RW0002";

    /// <param name="program">The program.</param>
    /// <param name="groups">Its cycles.</param>
    /// <param name="plans">The methods that are woven.</param>
    /// <param name="withRuntime">The modules that may need the runtime even if none of their methods is woven.</param>
    /// <param name="log">Takes the warnings.</param>
    public static List<ThreadHazard> Find(
        AnalysedProgram program,
        RecursiveGroups groups,
        List<MethodPlan> plans,
        IEnumerable<ModuleDefinition> withRuntime,
        WeaveLog log
    )
    {
        var continues = plans.Exists(plan => plan.Continues);
        var tested = new HashSet<ModuleDefinition>(
            plans.Where(plan => !plan.IsStandalone).Select(plan => plan.Source.Module).Concat(withRuntime)
        );
        var likely = plans
            .Where(plan => plan.Continues && !plan.Source.IsDataLink)
            .Select(plan => plan.Source.Index)
            .Where(method => groups.Through(method) <= Certainty.Possible);
        var isSurelyReached = Edge.Reached(groups.Graph.Outgoing, likely, Certainty.Certain);
        var hazards = new List<ThreadHazard>();
        foreach (
            var method in program.Methods.Where(method =>
                (method.MayDependOnThread || method.Definition.IsSynchronized)
                && (continues || tested.Contains(method.Module))
                && !MayLoadTheRuntime(method)
                && Obstacles.To(method) is null
            )
        )
        {
            using var code = method.BorrowCode();
            var found = In(method, program.Types);
            hazards.AddRange(found);
            if (isSurelyReached[method.Index] && found.Find(one => one.Kind <= HazardKind.Lock) is { } first)
            {
                log.Advise(
                    Code,
                    $"{method.Name} uses {first.What}, and OnOverflow=\"Continue\" may run it on another thread. "
                        + $"It is refused there{(first.Kind == HazardKind.Lock ? " if the first thread holds that lock" : "")}. "
                        + "To go deeper, start the work on a thread with a larger stack.",
                    method.PositionOf(first.At),
                    method
                );
            }
        }

        return hazards;
    }

    /// <summary>Why the method cannot go on on a fresh stack, if it cannot.</summary>
    public static string? Obstacle(SourceMethod method) =>
        method.Definition switch
        {
            { IsConstructor: true, IsStatic: true } => "it is a static constructor",
            { CallingConvention: MethodCallingConvention.VarArg } => "it takes __arglist",
            { IsSynchronized: true } => "it is synchronized",
            var definition when definition.ReturnType.Bare().IsByReference => "it returns a reference",
            _ when method.ResolvesServices => "it asks a container for a service, and the container holds a lock",
            _ => method.IsRuntimeAsync ? "the runtime makes it asynchronous" : null,
        };

    /// <summary>A test needs the runtime, so code that finds assemblies for the program must do without.</summary>
    private static bool MayLoadTheRuntime(SourceMethod method) =>
        method.Definition.ReturnType.FullName == "System.Reflection.Assembly";

    /// <summary>An iterator reads the thread's id only to save an allocation, and not in its MoveNext.</summary>
    private static List<ThreadHazard> In(SourceMethod method, TypeKnowledge types)
    {
        var (body, found) = (method.Logic, new List<ThreadHazard>());
        var code = body.Body.Instructions;
        foreach (var instruction in code.Where(instruction => instruction.Operand is MemberReference))
        {
            if (ThreadUse.BoundToThread(instruction, types) is { } what)
            {
                // To refuse the release of a mutex would leave it taken, so that test comes first in its method.
                found.Add(new(body, what == ThreadUse.Mutex ? code[0] : instruction, HazardKind.Belonging, what));
            }
            else if (ThreadUse.UsesLock(instruction) || ThreadUse.CallsSynchronized(instruction, types))
            {
                found.Add(new(body, instruction, HazardKind.Lock));
            }
            else if (ThreadUse.WaitsForHandle(instruction))
            {
                found.Add(new(body, instruction, HazardKind.Wait));
            }
        }

        if (body.IsSynchronized)
        {
            found.Add(new(body, code[0], HazardKind.Synchronized));
        }

        if (found.Count > 0)
        {
            method.KeepCode();
        }

        return found;
    }
}
