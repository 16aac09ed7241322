using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>Names a type as C# does, with its namespace but with none inside its type arguments.</summary>
internal static class TypeNames
{
    /// <summary>Polymorphic recursion nests types without end.</summary>
    private const int MaxNesting = 4;

    public static string Of(Type type)
    {
        var element = type;
        while (element.IsArray)
        {
            element = element.GetElementType()!;
        }

        var outer = new List<string>();
        for (var owner = element.DeclaringType; owner is not null; owner = owner.DeclaringType)
        {
            outer.Insert(0, SourceNames.OfType(owner.Name));
        }

        outer.Insert(0, Keyword(element) is null ? element.Namespace ?? "" : "");
        return string.Join(".", outer.Where(part => part.Length > 0).Append(Short(type, 0)));
    }

    private static string? Keyword(Type type) =>
        type.Namespace == "System" && !type.IsNested ? Keywords.For(type.Name) : null;

    private static string Short(Type type, int nesting)
    {
        if (nesting > MaxNesting)
        {
            return "…";
        }

        if (type.IsArray)
        {
            return $"{Short(type.GetElementType()!, nesting + 1)}[{new string(',', type.GetArrayRank() - 1)}]";
        }

        var name = Keyword(type) ?? SourceNames.OfType(type.Name);
        if (name.Length == 0)
        {
            return type.Name.IndexOf("AnonymousType", StringComparison.Ordinal) is >= 0 ? "anonymous"
                : SourceNames.StateMachineOwner(type.Name) is null ? "closure"
                : "iterator";
        }

        return type.IsGenericType
            ? $"{name}<{string.Join(", ", type.GetGenericArguments().Select(part => Short(part, nesting + 1)))}>"
            : name;
    }
}
