using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>One planned method, with what its injected code refers to.</summary>
/// <param name="Plan">The plan.</param>
/// <param name="Index">Its row in the module's method table.</param>
/// <param name="Table">The method that gives that table.</param>
/// <param name="Api">The runtime.</param>
/// <param name="Types">What is known of types.</param>
internal sealed record PlannedMethod(MethodPlan Plan, int Index, MethodReference Table, RuntimeApi Api, TypeKnowledge Types)
{
    public MethodDefinition Method => Plan.Source.Definition;

    /// <summary>The bits of the runtime's <c>RecordStyle</c>: Timed, Large and ChecksStack.</summary>
    public int RecordStyle =>
        (Plan.Description.Has(MethodTraits.Timed) ? 1 : 0)
        | (Plan.Description.Has(MethodTraits.Snapshots) ? 2 : 0)
        | (Plan.Counts ? 0 : 4);

    /// <summary><c>hook(table, index)</c></summary>
    public Il Call(MethodReference hook) => Identity().Call(hook);

    public Il Identity() => new Il().Call(Table).Number(Index);

    /// <summary><c>if (StackGuard.IsExhausted()) throw StackGuard.Refuse(table, index);</c></summary>
    public Il StackCheck() =>
        new Il().Call(Api.IsStackExhausted).Unless(OpCodes.Brfalse_S, Call(Api.Refuse).Op(OpCodes.Throw));
}
