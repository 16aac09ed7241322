using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

internal static class References
{
    /// <summary>The same method, as a member of an instance of its generic type.</summary>
    public static MethodReference On(MethodReference method, TypeReference owner)
    {
        var reference = Method(
            owner,
            method.Name,
            method.HasThis,
            method.ReturnType,
            method.Parameters.Select(p => p.ParameterType)
        );
        reference.CallingConvention = method.CallingConvention;
        foreach (var parameter in method.GenericParameters)
        {
            reference.GenericParameters.Add(new GenericParameter(parameter.Name, reference));
        }

        return reference;
    }

    public static MethodReference Method(
        TypeReference owner,
        string name,
        bool hasThis,
        TypeReference result,
        IEnumerable<TypeReference> parameters
    )
    {
        var method = new MethodReference(name, result, owner) { HasThis = hasThis };
        foreach (var type in parameters)
        {
            method.Parameters.Add(new ParameterDefinition(type));
        }

        return method;
    }
}
