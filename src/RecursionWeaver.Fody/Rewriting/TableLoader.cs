using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Adds the method table, and the code that loads it. That code is global, not in a type of its own, since assembly
/// scanners see every type. It is no module initializer, which would need the runtime before the program could say
/// where to find it.
/// </summary>
internal static class TableLoader
{
    private const string Prefix = "<RecursionWeaver>";

    /// <returns>The method that gives the table.</returns>
    public static MethodDefinition AddTo(ModulePlan plan, RuntimeApi api)
    {
        var module = plan.Module;
        var resource = MethodTable.ResourcePrefix + module.AssemblyName();
        var rows = MethodTable.Build([.. plan.Methods.Select(method => (method.Description, method.Options))]);
        module.Resources.Add(new EmbeddedResource(resource, ManifestResourceAttributes.Private, rows));

        var globals = module.Types[0];
        var table = new FieldDefinition(
            $"{Prefix}table",
            FieldAttributes.Assembly | FieldAttributes.Static,
            api.WovenModule
        );
        globals.Fields.Add(table);

        // static WovenModule Load() => WovenModule.Load(ref table, typeof(<Module>).TypeHandle, resource);
        var loading = new Il()
            .Op(OpCodes.Ldsflda, table)
            .Op(OpCodes.Ldtoken, globals)
            .Text(resource)
            .Call(api.LoadModule);
        var load = Add(globals, "Load", api, MethodImplAttributes.NoInlining, loading);

        // static WovenModule Methods() => table ?? Load();
        var getting = new Il()
            .Op(OpCodes.Ldsfld, table)
            .Op(OpCodes.Dup)
            .Unless(OpCodes.Brtrue_S, new Il().Op(OpCodes.Pop).Call(load));
        return Add(globals, "Methods", api, MethodImplAttributes.AggressiveInlining, getting);
    }

    private static MethodDefinition Add(
        TypeDefinition owner,
        string name,
        RuntimeApi api,
        MethodImplAttributes inlining,
        Il code
    )
    {
        var method = new MethodDefinition(
            Prefix + name,
            MethodAttributes.Assembly | MethodAttributes.Static,
            api.WovenModule
        )
        {
            ImplAttributes = inlining,
        };
        owner.Methods.Add(method);
        BodyEditor.Create(method, code.Op(OpCodes.Ret));
        return method;
    }
}
