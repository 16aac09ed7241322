using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Names types as C# does, without namespaces.</summary>
internal static class TypeText
{
    private static readonly Dictionary<string, string> Keywords = new(StringComparer.OrdinalIgnoreCase)
    {
        ["Boolean"] = "bool",
        ["Byte"] = "byte",
        ["SByte"] = "sbyte",
        ["Char"] = "char",
        ["Int16"] = "short",
        ["UInt16"] = "ushort",
        ["Int32"] = "int",
        ["UInt32"] = "uint",
        ["Int64"] = "long",
        ["UInt64"] = "ulong",
        ["IntPtr"] = "nint",
        ["UIntPtr"] = "nuint",
        ["Single"] = "float",
        ["Double"] = "double",
        ["Decimal"] = "decimal",
        ["String"] = "string",
        ["Object"] = "object",
        ["Void"] = "void",
    };

    public static string Keyword(string name) => Keywords.TryGetValue(name, out var keyword) ? keyword : name;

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
