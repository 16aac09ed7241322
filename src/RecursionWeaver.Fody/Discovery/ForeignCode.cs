using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>What is known of code that is not analysed.</summary>
internal static class ForeignCode
{
    private static readonly HashSet<string> CoreLibraries =
    [
        "mscorlib",
        "netstandard",
        "FSharp.Core",
        "System",
        "System.Collections",
        "System.Collections.Concurrent",
        "System.Collections.Immutable",
        "System.Console",
        "System.Core",
        "System.Linq",
        "System.Memory",
        "System.ObjectModel",
        "System.Private.CoreLib",
        "System.Runtime",
        "System.Runtime.InteropServices",
        "System.Runtime.Numerics",
        "System.Threading",
    ];

    private static readonly string[] RuntimeNeeds =
    [
        "System.ComponentModel.Primitives",
        "System.Diagnostics.DiagnosticSource",
        "System.Diagnostics.Process",
        "System.Diagnostics.StackTrace",
        "System.IO.",
        "System.Reflection.",
        "System.Security.",
    ];

    /// <summary>Whether the library calls back only what it is handed, and lets exceptions pass.</summary>
    public static bool IsCore(ModuleDefinition module) =>
        CoreLibraries.Contains(module.AssemblyName()) && module.IsFramework();

    public static bool IsUsedByRuntime(ModuleDefinition module) =>
        module.IsFramework()
        && module.AssemblyName() is var name
        && name != "FSharp.Core"
        && (CoreLibraries.Contains(name) || RuntimeNeeds.Any(part => name.StartsWith(part, StringComparison.Ordinal)));

    /// <summary>Whether the method may catch what a callback throws, and throw again.</summary>
    public static bool MayWrapExceptions(MethodReference callee, MethodDefinition? definition) =>
        (definition is null ? !callee.DeclaringType.IsArray : !IsCore(definition.Module)) || IsKnownToWrap(callee);

    public static bool WorksOnRawMemory(MethodReference callee, MethodDefinition? definition) =>
        definition?.IsPInvokeImpl == true
        || callee.DeclaringType.Name is "Unsafe" or "MemoryMarshal" or "NativeMemory" or "Marshal" or "SafeBuffer";

    private static bool IsKnownToWrap(MethodReference callee) =>
        callee.Name switch
        {
            "Invoke" => callee.DeclaringType.Name is "MethodBase" or "ConstructorInfo",
            "GetValue" => callee.DeclaringType.Name == "PropertyInfo",
            "get_Value" => callee.DeclaringType.Name == "Lazy`1",
            "DynamicInvoke" or "InvokeMember" or "CreateInstance" => true,
            "Sort" or "BinarySearch" or "OrderBy" or "OrderByDescending" => true,
            _ => false,
        };
}
