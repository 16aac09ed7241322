using System.Diagnostics.CodeAnalysis;
using System.Reflection;
#if NET
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
#endif

namespace RecursionWeaver.Values;

/// <summary>All of the runtime's reflection. Where a trimmer has removed a member, less is captured.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A member that is missing is left out.")]
internal static class FieldAccess
{
    private const BindingFlags Own =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    public static IEnumerable<FieldInfo> DeclaredBy(Type type) => type.GetFields(Own);

    public static Func<object, object?>? Named(Type type, string name) =>
        type.GetField(name, Own) is { } field ? field.GetValue : null;

    public static Func<object, object?>? Count(Type type) =>
        type.GetProperty("Count", BindingFlags.Instance | BindingFlags.Public) is { } count ? count.GetValue : null;

    public static bool RedefinesEnumeration(Type type) =>
        Array.Exists(type.GetMethods(Own), method =>
            method.Name.EndsWith("GetEnumerator", StringComparison.Ordinal)
            || method.Name.EndsWith("get_Count", StringComparison.Ordinal)
        );

    /// <summary>
    /// Reads a field. Reflection would run the type's static initializers, which are the user's code.
    /// </summary>
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Code is emitted only where that is supported.")]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "An initializer that was removed cannot run.")]
    public static Func<object, object?> Reader(FieldInfo field)
    {
#if NET
        if (RuntimeFeature.IsDynamicCodeSupported && field.DeclaringType is { TypeInitializer: not null } owner)
        {
            var read = new DynamicMethod(
                field.Name,
                typeof(object),
                [typeof(object)],
                owner.Module,
                skipVisibility: true
            );
            var il = read.GetILGenerator();
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(owner.IsValueType ? OpCodes.Unbox : OpCodes.Castclass, owner);
            il.Emit(OpCodes.Ldfld, field);
            il.Emit(OpCodes.Box, field.FieldType);
            il.Emit(OpCodes.Ret);
            return read.CreateDelegate<Func<object, object?>>();
        }
#endif
        return field.GetValue;
    }
}
