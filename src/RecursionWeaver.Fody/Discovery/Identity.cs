using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Tells the framework's types from others of the same name. A rule that leaves a guard out, or reads memory, must go
/// by this. One that only adds a guard may go by a name.
/// </summary>
internal static class Identity
{
    public static string AssemblyName(this ModuleDefinition module) => module.Assembly?.Name.Name ?? module.Name;

    public static bool IsFramework(this TypeReference type, string space, string name) =>
        type.Name == name && type.Namespace == space && type.IsFramework();

    public static bool IsFramework(this TypeReference type) =>
        !type.IsGenericParameter
        && type.Scope switch
        {
            AssemblyNameReference assembly => IsFramework(assembly),
            ModuleDefinition module => module.IsFramework(),
            _ => false,
        };

    public static bool IsFramework(this ModuleDefinition module) =>
        module.Assembly is { } assembly && IsFramework(assembly.Name);

    private static bool IsFramework(AssemblyNameReference assembly) =>
        assembly.Name.Split('.')[0] is "System" or "mscorlib" or "netstandard" or "FSharp"
        && FrameworkKeys.Contains(BitConverter.ToString(assembly.PublicKeyToken).Replace("-", "").ToLowerInvariant());
}
