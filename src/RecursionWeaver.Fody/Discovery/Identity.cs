using System.Runtime.CompilerServices;
using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Tells the framework's types from others of the same name. A rule that leaves a guard out, or reads memory, must go
/// by this. One that only adds a guard may go by a name.
/// </summary>
internal static class Identity
{
    private static readonly ConditionalWeakTable<AssemblyNameReference, object> Known = new();

    public static string AssemblyName(this ModuleDefinition module) => module.Assembly?.Name.Name ?? module.Name;

    /// <summary>Whether the compiler told the JIT not to optimize, as it does in a Debug build.</summary>
    public static bool IsUnoptimized(this ModuleDefinition module) =>
        module.Assembly?.CustomAttributes.Any(attribute =>
            attribute
                is { AttributeType.Name: "DebuggableAttribute", Constructor.Parameters.Count: 1, IsResolved: false }
            && attribute.GetBlob() is [_, _, _, var high, ..]
            && (high & 1) != 0
        ) == true;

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
        (bool)Known.GetValue(assembly, static name =>
            name.Name.Split('.')[0] is "System" or "mscorlib" or "netstandard" or "FSharp"
            && FrameworkKeys.Contains(BitConverter.ToString(name.PublicKeyToken).Replace("-", "").ToLowerInvariant())
        );
}
