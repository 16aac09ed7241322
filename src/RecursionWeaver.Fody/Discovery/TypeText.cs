using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Names types as C# does, without namespaces.</summary>
internal static class TypeText
{
    public static string Keyword(string name) => Keywords.For(name) ?? name;

    public static string Of(TypeReference type) =>
        type.Bare() switch
        {
            ByReferenceType reference => $"ref {Of(reference.ElementType)}",
            ArrayType array => $"{Of(array.ElementType)}[{new string(',', array.Rank - 1)}]",
            PointerType pointer => $"{Of(pointer.ElementType)}*",
            FunctionPointerType => "delegate*",
            GenericInstanceType { Name: "Nullable`1" } optional => $"{Of(optional.GenericArguments[0])}?",
            GenericInstanceType generic =>
                $"{Of(generic.ElementType)}<{string.Join(", ", generic.GenericArguments.Select(Of))}>",
            var plain => Keyword(SourceNames.OfType(plain.Name)),
        };
}
