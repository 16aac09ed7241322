using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Planning;

/// <param name="Method">The method whose body has it.</param>
/// <param name="At">The instruction.</param>
/// <param name="What">What it uses, in words, or null for a lock.</param>
internal sealed record ThreadHazard(MethodDefinition Method, Instruction At, string? What);

/// <summary>
/// A fresh stack is another thread. These are the places below a method that continues where that would show. Each
/// gets a test at run time, and those that the recursion surely can reach get a warning.
/// </summary>
internal static class ThreadHazards
{
    public const string Code = "RW0002";

    public static List<ThreadHazard> Find(
        AnalysedProgram program,
        RecursiveGroups groups,
        List<MethodPlan> plans,
        WeaveLog log
    )
    {
        var continuing = plans
            .Where(plan => plan.Continues && !plan.Source.IsDataLink)
            .Select(plan => plan.Source.Index)
            .ToList();
        var hazards = new List<ThreadHazard>();
        if (!plans.Exists(plan => plan.Continues))
        {
            return hazards;
        }

        var likely = continuing.Where(method => groups.Through(method) <= Certainty.Possible);
        var isSurelyReached = Edge.Reached(groups.Graph.Outgoing, likely, Certainty.Certain);
        foreach (var method in program.Methods)
        {
            using var code = method.BorrowCode();
            var found = In(method, program.Types);
            hazards.AddRange(found);
            if (found.Count > 0 && isSurelyReached[method.Index])
            {
                log.Advise(
                    Code,
                    $"{method.Name} uses {found[0].What ?? "a lock"}, and OnOverflow=\"Continue\" may run it on another thread. "
                        + $"It is refused there{(found[0].What is null ? " if the first thread holds that lock" : "")}. "
                        + "To go deeper, start the work on a thread with a larger stack.",
                    method.PositionOf(found[0].At),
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

    /// <summary>An iterator reads the thread's id only to save an allocation, and not in its MoveNext.</summary>
    private static List<ThreadHazard> In(SourceMethod method, TypeKnowledge types)
    {
        var (body, found) = (method.Logic, new List<ThreadHazard>());
        foreach (var instruction in body.Body.Instructions.Where(instruction => instruction.Operand is MemberReference))
        {
            var what = ThreadUse.BoundToThread(instruction, types);
            if (what is not null || ThreadUse.UsesLock(instruction))
            {
                method.KeepCode();

                // A mutex is taken by a call that looks like any other wait, so its test comes before all of them.
                found.Add(new ThreadHazard(body, what == "a Mutex" ? body.Body.Instructions[0] : instruction, what));
            }
        }

        return found;
    }
}
