using Mono.Cecil;
using Mono.Cecil.Cil;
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
        if (plan.Methods.Count > 0)
        {
            var api = new RuntimeApi(plan.Module);
            var table = AddMethodTable(plan.Module, plan.Methods, api);
            for (var index = 0; index < plan.Methods.Count; index++)
            {
                Rewrite(new WovenSite(plan.Methods[index], index, table, api, plan.Types));
            }
        }
    }

    private static void Rewrite(WovenSite site)
    {
        switch (site.Plan.Source)
        {
            case { IsRuntimeAsync: true }:
                BodyEditor.Edit(site.Method, editor => RuntimeAsyncRewriter.Rewrite(site, editor));
                break;
            case { Shape: MethodShape.Iterator }:
                IteratorRewriter.Rewrite(site);
                break;
            case { Shape: MethodShape.Async or MethodShape.AsyncIterator }:
                AsyncRewriter.Rewrite(site);
                break;
            case var _ when site.Plan.ChecksStack || site.Plan.MayRethrow:
                BodyEditor.Edit(site.Method, editor => PlainRewriter.Rewrite(site, editor));
                break;
        }
    }

    // class <RecursionWeaver> { static readonly WovenModule Methods = WovenModule.Load<<RecursionWeaver>>(resource); }
    private static FieldDefinition AddMethodTable(
        ModuleDefinition module,
        IReadOnlyList<MethodPlan> methods,
        RuntimeApi api
    )
    {
        var resource = MethodTable.ResourcePrefix + WeaveLog.NameOf(module);
        var rows = MethodTable.Build([.. methods.Select(method => (method.Description, method.Options))]);
        module.Resources.Add(new EmbeddedResource(resource, ManifestResourceAttributes.Private, rows));

        var holder = new TypeDefinition(
            "",
            "<RecursionWeaver>",
            TypeAttributes.Sealed | TypeAttributes.BeforeFieldInit,
            module.TypeSystem.Object
        );
        var table = new FieldDefinition(
            "Methods",
            FieldAttributes.Assembly | FieldAttributes.Static | FieldAttributes.InitOnly,
            api.WovenModule
        );
        var initializer = new MethodDefinition(
            ".cctor",
            MethodAttributes.Private
                | MethodAttributes.Static
                | MethodAttributes.HideBySig
                | MethodAttributes.SpecialName
                | MethodAttributes.RTSpecialName,
            module.TypeSystem.Void
        );
        var code = initializer.Body.GetILProcessor();
        code.Emit(OpCodes.Ldstr, resource);
        code.Emit(OpCodes.Call, api.LoadModule.Instantiate([holder]));
        code.Emit(OpCodes.Stsfld, table);
        code.Emit(OpCodes.Ret);

        holder.Fields.Add(table);
        holder.Methods.Add(initializer);
        module.Types.Add(holder);
        return table;
    }
}
