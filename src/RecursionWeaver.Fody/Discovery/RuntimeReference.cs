using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>What a module's own code has to do with the runtime.</summary>
internal static class RuntimeReference
{
    public const string AssemblyName = "RecursionWeaver";

    private static readonly string[] SettingTypes =
    [
        "RecursiveAttribute",
        "NotWovenAttribute",
        "WeaveMode",
        "CaptureMode",
        "TimingMode",
        "OverflowMode",
        "RuntimeMode",
    ];

    public static bool IsIn(ModuleDefinition module) => module.AssemblyReferences.Any(IsRuntime);

    /// <returns>A type of the runtime that the module uses, other than for settings.</returns>
    public static string? UseInCode(ModuleDefinition module) =>
        module
            .GetTypeReferences()
            .FirstOrDefault(type => IsRuntime(type.Scope) && !SettingTypes.Contains(type.Name))
            ?.Name;

    /// <summary>Removes the attributes, which have been read, and with them the reference.</summary>
    public static void RemoveFrom(ModuleDefinition module)
    {
        var holders = module
            .GetTypes()
            .SelectMany(type => type.Methods.Concat<ICustomAttributeProvider>([.. type.Properties, type]))
            .Concat([module.Assembly]);
        foreach (
            var attributes in holders
                .Where(holder => holder.HasCustomAttributes)
                .Select(holder => holder.CustomAttributes)
        )
        {
            attributes
                .Where(attribute => IsRuntime(attribute.AttributeType.Scope))
                .ToList()
                .ForEach(ours => attributes.Remove(ours));
        }

        module
            .AssemblyReferences.Where(IsRuntime)
            .ToList()
            .ForEach(reference => module.AssemblyReferences.Remove(reference));
    }

    private static bool IsRuntime(IMetadataScope scope) => scope is AssemblyNameReference { Name: AssemblyName };
}
