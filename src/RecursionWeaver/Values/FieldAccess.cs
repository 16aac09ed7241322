using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using RecursionWeaver.Metadata;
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

#if NET
    private static bool CanEmit => RuntimeFeature.IsDynamicCodeSupported;
#else
    private static bool CanEmit => false;
#endif

    public static IEnumerable<FieldInfo> DeclaredBy(Type type) => type.GetFields(Own);

    public static Func<object, object?>? Named(Type type, string name) =>
        type.GetField(name, Own) is { } field ? field.GetValue : null;

    public static Func<object, object?>? Count(Type type) =>
        type.GetProperty("Count", BindingFlags.Instance | BindingFlags.Public) is { } count ? count.GetValue : null;

    /// <summary>Whether a class of the user's has put code of its own behind the interfaces that capture calls.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2067", Justification = "A method that was removed cannot run.")]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Where it fails, the type is not looked into.")]
    public static bool RedefinesEnumeration(Type type) =>
        new[] { typeof(IEnumerable), typeof(ICollection), typeof(IDictionary) }
            .Where(contract => contract.IsAssignableFrom(type))
            .SelectMany(contract => type.GetInterfaceMap(contract).TargetMethods)
            .Any(method => method?.DeclaringType is { } owner && !FrameworkTypes.Contains(owner));

    /// <summary>Reflection runs the static constructor of a struct as it boxes one.</summary>
    public static bool BoxingRunsCode(Type type) =>
        (Nullable.GetUnderlyingType(type) ?? type) is { IsValueType: true, IsPrimitive: false } boxed
        && !boxed.Attributes.HasFlag(TypeAttributes.BeforeFieldInit)
        && !FrameworkTypes.Contains(boxed)
        && HasInitializer(boxed);

    public static bool CanRead(FieldInfo field) =>
        field.FieldType is { IsPointer: false, IsByRef: false }
        && (CanEmit || !(BoxingRunsCode(field.FieldType) || IsStackOnly(field.DeclaringType!)));

    /// <summary>The names that the source gives to the elements of the tuples in a field's type.</summary>
    public static IEnumerable<string> TupleNames(FieldInfo field) =>
        field.FieldType.ToString().Contains("System.ValueTuple`")
            ? field
                .GetCustomAttributesData()
                .Where(attribute => attribute.AttributeType.Name == Redaction.TupleNamesAttribute)
                .SelectMany(names =>
                    names.ConstructorArguments[0].Value as IEnumerable<CustomAttributeTypedArgument> ?? []
                )
                .Select(name => name.Value)
                .OfType<string>()
            : [];

    /// <summary>
    /// Reads a field. Reflection would run the type's static initializers, which are the user's code.
    /// </summary>
    public static Func<object, object?> Reader(FieldInfo field)
    {
#if NET
        if (CanEmit && field.DeclaringType is { IsByRefLike: true })
        {
            var read = Emitted<IntPtr>(field);
            return field.FieldType is { IsByRefLike: true } inner
                ? owner => StackValue.At(inner, (IntPtr)read(((StackValue)owner).Address)!)
                : owner => read(((StackValue)owner).Address);
        }

        if (CanEmit && field.DeclaringType is { } type && (HasInitializer(type) || BoxingRunsCode(field.FieldType)))
        {
            return Emitted<object>(field);
        }
#endif
        return field.GetValue;
    }

    private static bool HasInitializer(Type type) => type.TypeInitializer is not null;

#if NET
    private static bool IsStackOnly(Type type) => type.IsByRefLike;

    /// <summary>A <c>ref struct</c> is taken, and given, by its address.</summary>
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Code is emitted only where that is supported.")]
    private static Func<TOwner, object?> Emitted<TOwner>(FieldInfo field)
    {
        var (owner, isInPlace) = (field.DeclaringType!, field.FieldType.IsByRefLike);
        var read = new DynamicMethod(field.Name, typeof(object), [typeof(TOwner)], owner.Module, skipVisibility: true);
        var il = read.GetILGenerator();
        il.Emit(OpCodes.Ldarg_0);
        if (!owner.IsByRefLike)
        {
            il.Emit(owner.IsValueType ? OpCodes.Unbox : OpCodes.Castclass, owner);
        }

        il.Emit(isInPlace ? OpCodes.Ldflda : OpCodes.Ldfld, field);
        il.Emit(isInPlace ? OpCodes.Conv_U : OpCodes.Nop);
        il.Emit(OpCodes.Box, isInPlace ? typeof(IntPtr) : field.FieldType);
        il.Emit(OpCodes.Ret);
        return read.CreateDelegate<Func<TOwner, object?>>();
    }
#else
    private static bool IsStackOnly(Type type) => false;
#endif
}
