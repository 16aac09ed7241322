using System.Runtime.CompilerServices;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Values;

/// <summary>Names a type as C# does, with its namespace but with none inside its type arguments.</summary>
internal static class TypeNames
{
    /// <summary>Polymorphic recursion nests types without end.</summary>
    private const int MaxNesting = 4;

    /// <summary>A type that grows holds the one before it, so to measure each anew would take quadratic time.</summary>
    private static readonly ConditionalWeakTable<Type, object> Nestings = new();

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

    /// <summary>How many levels of type arguments or elements a type has.</summary>
    public static int NestingOf(Type outermost)
    {
        static int? Known(Type type) => Nestings.TryGetValue(type, out var known) ? (int)known : null;

        for (var pending = new Stack<Type>([outermost]); pending.Count > 0;)
        {
            var type = pending.Peek();
            var inner = type.HasElementType ? [type.GetElementType()!] : type.GenericTypeArguments;
            if (Array.Find(inner, part => Known(part) is null) is { } unknown)
            {
                pending.Push(unknown);
                continue;
            }

            Nestings.GetValue(pending.Pop(), _ => inner.Max(Known) + 1 ?? 0);
        }

        return Known(outermost)!.Value;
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
                : type.Name.StartsWith("<>z__", StringComparison.Ordinal) ? "collection"
                : SourceNames.StateMachineOwner(type.Name) is null ? "closure"
                : "iterator";
        }

        return type.IsGenericType
            ? $"{name}<{string.Join(", ", type.GetGenericArguments().Select(part => Short(part, nesting + 1)))}>"
            : name;
    }
}
