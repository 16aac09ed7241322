using Mono.Cecil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>Carries out the plan of one module.</summary>
internal static class ModuleRewriter
{
    public static bool IsWoven(ModuleDefinition module) =>
        module.Resources.Any(resource =>
            resource.Name.StartsWith(MethodTable.ResourcePrefix, StringComparison.Ordinal)
        );

    public static void Rewrite(ModulePlan plan)
    {
        if (plan.IsEmpty)
        {
            return;
        }

        RewriteCode(plan);

        // The table is there in any case, as the record of what was woven.
        GlobalMethods.AddResource(plan);
    }

    private static void RewriteCode(ModulePlan plan)
    {
        var standalone = new StandaloneRewriter(plan.Module);
        plan.Methods.Where(method => method.IsStandalone).ToList().ForEach(standalone.Rewrite);
        if (!plan.NeedsRuntime)
        {
            RuntimeReference.RemoveFrom(plan.Module);
            return;
        }

        var api = new RuntimeApi(plan.Module);
        var globals = new GlobalMethods(plan.Module, api);
        var methods = plan.Methods.Select((method, index) => new PlannedMethod(method, index, globals, api)).ToList();
        HazardRewriter.Rewrite(plan.Hazards, api);
        methods.FindAll(planned => !planned.Plan.IsStandalone).ForEach(Rewrite);
        plan.Tests.ToList().ForEach(test => TestRewriter.Rewrite(test, api));
    }

    private static void Rewrite(PlannedMethod planned)
    {
        switch (planned.Plan.Source)
        {
            case { IsRuntimeAsync: true }:
                BodyEditor.Edit(planned.Method, editor => RuntimeAsyncRewriter.Rewrite(planned, editor));
                break;
            case { Shape: MethodShape.Iterator }:
                IteratorRewriter.Rewrite(planned);
                break;
            case { Shape: MethodShape.Async or MethodShape.AsyncIterator }:
                AsyncRewriter.Rewrite(planned);
                break;
            case var _ when planned.Plan.ChecksStack || planned.Plan.MayRethrow || planned.Plan.Handoffs.Count > 0:
                BodyEditor.Edit(planned.Method, editor => PlainRewriter.Rewrite(planned, editor));
                break;
        }
    }
}
