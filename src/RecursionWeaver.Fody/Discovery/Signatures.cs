using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Operations on the types in signatures, which Cecil leaves open in their generic parameters.</summary>
internal static class Signatures
{
    /// <summary>Without custom modifiers or pinning.</summary>
    public static TypeReference Bare(this TypeReference type)
    {
        while (type is RequiredModifierType or OptionalModifierType or PinnedType or SentinelType)
        {
            type = ((TypeSpecification)type).ElementType;
        }

        return type;
    }

    /// <summary>The type that a reference refers to, or the type itself.</summary>
    public static TypeReference Referent(this TypeReference type) =>
        type.Bare() is var bare && bare.IsByReference ? ((ByReferenceType)bare).ElementType.Bare() : bare;

    /// <summary>Whether values of the type have no code of the program's to call.</summary>
    public static bool IsPlain(this TypeReference type) => type.IsPrimitive || type.MetadataType == MetadataType.String;

    /// <summary>The type and those that it is nested in, innermost first.</summary>
    public static IEnumerable<TypeDefinition> SelfAndEnclosing(this TypeDefinition innermost)
    {
        for (var type = innermost; type is not null; type = type.DeclaringType)
        {
            yield return type;
        }
    }

    public static bool IsVoid(this TypeReference type) => type.Bare().MetadataType == MetadataType.Void;

    /// <summary>Asking Cecil for the parameters of a method that has none would allocate a collection.</summary>
    public static int ParameterCount(this IMethodSignature method) =>
        method.HasParameters ? method.Parameters.Count : 0;

    /// <summary>A type from the signature of a member, as the user of that member sees it.</summary>
    public static TypeReference SeenThrough(this TypeReference type, MemberReference member) =>
        type is GenericParameter parameter ? member.ArgumentFor(parameter)
        : type.ContainsGenericParameter && !member.IsDefinition ? type.Substitute(member.ArgumentFor)
        : type;

    public static TypeReference Substitute(this TypeReference type, Func<GenericParameter, TypeReference> replace) =>
        !type.ContainsGenericParameter
            ? type
            : type switch
            {
                GenericParameter parameter => replace(parameter),
                ByReferenceType reference => new ByReferenceType(reference.ElementType.Substitute(replace)),
                PointerType pointer => new PointerType(pointer.ElementType.Substitute(replace)),
                ArrayType array => LikeArray(array, array.ElementType.Substitute(replace)),
                GenericInstanceType generic => LikeInstance(generic, replace),
                FunctionPointerType function => LikeFunction(function, replace),
                _ => type.Bare().Substitute(replace),
            };

    public static GenericInstanceType Instantiate(this TypeReference open, IEnumerable<TypeReference> arguments)
    {
        var instance = new GenericInstanceType(open);
        foreach (var argument in arguments)
        {
            instance.GenericArguments.Add(argument);
        }

        return instance;
    }

    public static GenericInstanceMethod Instantiate(this MethodReference open, IEnumerable<TypeReference> arguments)
    {
        var instance = new GenericInstanceMethod(open);
        foreach (var argument in arguments)
        {
            instance.GenericArguments.Add(argument);
        }

        return instance;
    }

    /// <summary>The type as its own code refers to it.</summary>
    public static TypeReference Self(this TypeDefinition type) =>
        type.HasGenericParameters ? type.Instantiate(type.GenericParameters) : type;

    public static FieldReference On(this FieldDefinition field, TypeReference owner) =>
        owner.IsGenericInstance ? new FieldReference(field.Name, field.FieldType, owner) : field;

    public static bool HasAttribute(this ICustomAttributeProvider member, string name) =>
        member.HasCustomAttributes && member.CustomAttributes.Any(attribute => attribute.AttributeType.Name == name);

    private static TypeReference ArgumentFor(this MemberReference member, GenericParameter parameter)
    {
        var instance =
            parameter.Type == GenericParameterType.Method
                ? member as IGenericInstance
                : member.DeclaringType as IGenericInstance;
        return parameter.Position < instance?.GenericArguments.Count
            ? instance.GenericArguments[parameter.Position]
            : parameter;
    }

    private static GenericInstanceType LikeInstance(
        GenericInstanceType shape,
        Func<GenericParameter, TypeReference> replace
    ) => shape.ElementType.Instantiate(shape.GenericArguments.Select(argument => argument.Substitute(replace)));

    private static ArrayType LikeArray(ArrayType shape, TypeReference element)
    {
        var array = new ArrayType(element);
        if (!shape.IsVector)
        {
            array.Dimensions.Clear();
            foreach (var dimension in shape.Dimensions)
            {
                array.Dimensions.Add(dimension);
            }
        }

        return array;
    }

    private static FunctionPointerType LikeFunction(
        FunctionPointerType shape,
        Func<GenericParameter, TypeReference> replace
    )
    {
        var function = new FunctionPointerType
        {
            CallingConvention = shape.CallingConvention,
            HasThis = shape.HasThis,
            ReturnType = shape.ReturnType.Substitute(replace),
        };
        foreach (var parameter in shape.Parameters)
        {
            function.Parameters.Add(new ParameterDefinition(parameter.ParameterType.Substitute(replace)));
        }

        return function;
    }
}
