using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>One planned method, with what its injected code refers to.</summary>
/// <param name="Plan">The plan.</param>
/// <param name="Index">Its row in the module's method table.</param>
/// <param name="Globals">The code that gives that table.</param>
/// <param name="Api">The runtime.</param>
internal sealed record PlannedMethod(MethodPlan Plan, int Index, GlobalMethods Globals, RuntimeApi Api)
{
    /// <summary>Looked up at once, since any edit of the body moves them.</summary>
    public List<Instruction> CallSites { get; } =
        [.. Plan.CallSites.Select(index => Plan.Source.Logic.Body.Instructions[index])];

    public MethodDefinition Method => Plan.Source.Definition;

    /// <summary>The bits of the runtime's <c>RecordStyle</c>: Timed, Large and ChecksStack.</summary>
    public int RecordStyle =>
        (Plan.Description.Has(MethodTraits.Timed) && !Plan.Description.Has(MethodTraits.Adaptive) ? 1 : 0)
        | (Plan.Description.HasAny(MethodTraits.Snapshots | MethodTraits.Dormant) ? 2 : 0)
        | (Plan.Counts ? 0 : 4);

    /// <summary><c>hook(table, index)</c></summary>
    public Il Call(MethodReference hook) => Identity().Call(hook);

    public Il Identity() => new Il().Call(Globals.Methods).Number(Index);

    /// <summary>The code that refuses the call when the stack runs low, or moves it to a fresh one.</summary>
    /// <param name="editor">That of the method or of a part of its state machine.</param>
    public Il StackCheck(BodyEditor editor)
    {
        if (Plan.Continues)
        {
            return new ContinuationEmitter(this, editor.Body.Method).Check();
        }

        var hasData =
            Plan.Source.IsDataLink && editor.Body.Method is { IsGetter: true, DeclaringType.IsValueType: false };
        return Plan.Margin == 0 && !hasData
            ? Plan.IsWatched && IsEntry(editor.Body.Method)
                ? new WatchEmitter(this).Check(editor.Body.Method)
                : new Il().Number(Index).Call(Globals.Check)
            : new Il()
                .Number(Index)
                .Number(Plan.Margin)
                .Op(hasData ? OpCodes.Ldarg_0 : OpCodes.Ldnull)
                .Call(Globals.CheckEarly);
    }

    private bool IsEntry(MethodDefinition body) =>
        body == Method
        || body.Name.EndsWith("MoveNext", StringComparison.Ordinal)
        || body.Name.EndsWith("MoveNextAsync", StringComparison.Ordinal);
}
