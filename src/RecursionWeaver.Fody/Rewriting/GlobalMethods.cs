using Mono.Cecil;
using Mono.Cecil.Cil;
using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Planning;

namespace RecursionWeaver.Weaving.Rewriting;

/// <summary>
/// Adds the method table, and the code that loads and uses it. That code is global, not in a type of its own, since assembly
/// scanners see every type. It is no module initializer, which would need the runtime before the program could say
/// where to find it.
/// </summary>
internal sealed class GlobalMethods(ModuleDefinition module, RuntimeApi api)
{
    public const string Prefix = "<RecursionWeaver>";

    private readonly Dictionary<string, MethodDefinition> watching = [];

    /// <summary>The method that gives the table.</summary>
    public MethodDefinition Methods { get; } = AddGetter(module, api);

    /// <summary><c>static void Enter(int index, int style) => InnermostCall.Enter(Methods(), index, style);</c></summary>
    public MethodDefinition Enter =>
        field ??= Add(
            module.Types[0],
            "Enter",
            module.TypeSystem.Void,
            MethodImplAttributes.IL,
            Identity().Op(OpCodes.Ldarg_1).Call(api.Innermost("Enter")),
            module.TypeSystem.Int32,
            module.TypeSystem.Int32
        );

    /// <summary>
    /// <c>if (StackGuard.IsExhausted()) throw StackGuard.Refuse(Methods(), index);</c> The JIT inlines it. In the user's
    /// own method, coverage tools would count its branch as one that no test takes.
    /// </summary>
    public MethodDefinition Check =>
        field ??= AddCheck("Check", new Il().Call(api.IsStackExhausted), Identity().Call(api.Refuse));

    /// <summary>The same, given also a margin, and the object of a getter or null.</summary>
    public MethodDefinition CheckEarly =>
        field ??= AddCheck(
            "CheckEarly",
            new Il().Op(OpCodes.Ldarg_1).Call(api.IsStackNearlyExhausted),
            Identity().Op(OpCodes.Ldarg_2).Call(api.RefuseData),
            module.TypeSystem.Int32,
            module.TypeSystem.Object
        );

    /// <summary><c>if (StackGuard.IsNearEnd()) Slow(index, arguments);</c> See <see cref="WatchEmitter"/>.</summary>
    public MethodDefinition CheckWith(List<WatchSlot> slots)
    {
        var key = string.Concat(
            slots.Select(slot => $"{slot.Letter}{(int?)slot.Type?.MetadataType}{(slot.IsReference ? "&" : "")}")
        );
        if (!watching.TryGetValue(key, out var check))
        {
            var slow = Declare($"Watch{watching.Count}", MethodImplAttributes.NoInlining, slots);
            watching[key] = check = Declare($"Check{watching.Count}", MethodImplAttributes.AggressiveInlining, slots);
            var passing = check.Parameters.Aggregate(new Il(), (il, parameter) => il.Load(parameter));
            passing.Call(slow.HasGenericParameters ? slow.Instantiate(check.GenericParameters) : slow);
            BodyEditor.Create(check, new Il().Call(api.IsNearEnd).Unless(OpCodes.Brfalse_S, passing).Op(OpCodes.Ret));
            BodyEditor.Create(slow, Watching(slow, slots));
        }

        return check;
    }

    public static void AddResource(ModulePlan plan)
    {
        var rows = MethodTable.Build(
            [
                .. plan.Methods.Select(method =>
                    (method.Description, method.Options, WovenLines.Of(method.Source, method.Records))
                ),
            ]
        );
        plan.Module.Resources.Add(
            new EmbeddedResource(ResourceOf(plan.Module), ManifestResourceAttributes.Private, rows)
        );
    }

    private static string ResourceOf(ModuleDefinition module) => MethodTable.ResourcePrefix + module.AssemblyName();

    private static MethodDefinition AddGetter(ModuleDefinition module, RuntimeApi api)
    {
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
            .Text(ResourceOf(module))
            .Call(api.LoadModule);
        var load = Add(globals, "Load", api.WovenModule, MethodImplAttributes.NoInlining, loading);

        // static WovenModule Methods() => table ?? Load();
        var getting = new Il()
            .Op(OpCodes.Ldsfld, table)
            .Op(OpCodes.Dup)
            .Unless(OpCodes.Brtrue_S, new Il().Op(OpCodes.Pop).Call(load));
        return Add(globals, "Methods", api.WovenModule, MethodImplAttributes.AggressiveInlining, getting);
    }

    private static MethodDefinition Add(
        TypeDefinition owner,
        string name,
        TypeReference result,
        MethodImplAttributes inlining,
        Il code,
        params TypeReference[] parameters
    )
    {
        var method = new MethodDefinition(Prefix + name, MethodAttributes.Assembly | MethodAttributes.Static, result)
        {
            ImplAttributes = inlining,
        };
        Array.ForEach(parameters, type => method.Parameters.Add(new ParameterDefinition(type)));
        owner.Methods.Add(method);
        BodyEditor.Create(method, code.Op(OpCodes.Ret));
        return method;
    }

    private MethodDefinition Declare(string name, MethodImplAttributes inlining, List<WatchSlot> slots)
    {
        var method = new MethodDefinition(
            Prefix + name,
            MethodAttributes.Assembly | MethodAttributes.Static,
            module.TypeSystem.Void
        )
        {
            ImplAttributes = inlining,
            Parameters = { new(module.TypeSystem.Int32) },
        };
        foreach (var slot in slots.Where(slot => slot.IsPassed))
        {
            if (slot.Type is null)
            {
                method.GenericParameters.Add(new($"T{method.GenericParameters.Count}", method));
            }

            var type = slot.Type ?? method.GenericParameters.Last();
            method.Parameters.Add(new(slot.IsReference ? new ByReferenceType(type) : type));
        }

        module.Types[0].Methods.Add(method);
        return method;
    }

    // if (StackGuard.IsWatching()) StackGuard.Watch(Methods(), index, layout, [arguments]); Check(index);
    private Il Watching(MethodDefinition slow, List<WatchSlot> slots)
    {
        var noting = Identity()
            .Text(string.Concat(slots.Select(slot => slot.Letter)))
            .Number(slow.Parameters.Count - 1)
            .Op(OpCodes.Newarr, module.TypeSystem.Object);
        foreach (var parameter in slow.Parameters.Skip(1))
        {
            noting.Op(OpCodes.Dup).Number(parameter.Index - 1).Load(parameter);
            _ = parameter.ParameterType switch
            {
                ByReferenceType reference => noting.Call(api.WatchedAt.Instantiate([reference.ElementType])),
                { MetadataType: MetadataType.Object } => noting,
                var type => noting.Op(OpCodes.Box, type),
            };
            noting.Op(OpCodes.Stelem_Ref);
        }

        return new Il()
            .Call(api.IsWatching)
            .Unless(OpCodes.Brfalse, noting.Call(api.Watch))
            .Op(OpCodes.Ldarg_0)
            .Call(Check)
            .Op(OpCodes.Ret);
    }

    private Il Identity() => new Il().Call(Methods).Op(OpCodes.Ldarg_0);

    private MethodDefinition AddCheck(string name, Il test, Il refusal, params TypeReference[] more) =>
        Add(
            module.Types[0],
            name,
            module.TypeSystem.Void,
            MethodImplAttributes.AggressiveInlining,
            test.Unless(OpCodes.Brfalse_S, refusal.Op(OpCodes.Throw)),
            [module.TypeSystem.Int32, .. more]
        );
}
