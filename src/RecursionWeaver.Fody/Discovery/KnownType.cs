using System.Runtime.CompilerServices;
using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// A type without its type arguments. There is one instance for each full name, even if it cannot be resolved.
/// </summary>
internal sealed class KnownType(
    TypeReference reference,
    TypeDefinition? definition,
    bool isAnalysed,
    TypeKnowledge types
)
{
    private readonly string name = reference.Name;

    public TypeReference Reference => reference;

    public TypeDefinition? Definition => definition;

    public bool IsAnalysed => isAnalysed;

    /// <summary>Also stands for a generic parameter, which may be anything.</summary>
    public bool IsObject { get; } =
        reference.MetadataType == MetadataType.Object || reference is { Name: "Object", Namespace: "System" };

    public bool IsDelegate { get; } = definition?.BaseType?.Name == "MulticastDelegate";

    /// <summary>Whether an analysed type derives from this one.</summary>
    public bool IsExtended { get; set; }

    /// <summary>The interfaces that subclasses implement, perhaps with this class's methods.</summary>
    public HashSet<KnownType>? LentTo { get; set; }

    /// <summary>The type itself, its base types and its interfaces.</summary>
    public KnownType[] Ancestors => field ??= FindAncestors();

    [MethodImpl(Hot.FromStart)]
    public bool IsA(KnownType ancestor)
    {
        foreach (var own in Ancestors)
        {
            if (own == ancestor)
            {
                return true;
            }
        }

        return ancestor.IsObject;
    }

    public bool IsRelatedTo(KnownType other) => IsA(other) || other.IsA(this);

    /// <summary>False only where <see cref="TypeKnowledge.MayMatch"/> would be, and much quicker.</summary>
    public bool MayMatch(KnownType other) => definition is null || name == other.name || IsRelatedTo(other);

    private KnownType[] FindAncestors()
    {
        List<KnownType> all = [this];
        void Add(TypeReference? parent)
        {
            if (parent is not null && types.Of(parent) is var known && !all.Contains(known))
            {
                all.Add(known);
            }
        }

        for (var next = 0; next < all.Count; next++)
        {
            Add(all[next].Definition?.BaseType);
            if (all[next].Definition is { HasInterfaces: true } type)
            {
                foreach (var implemented in type.Interfaces)
                {
                    Add(implemented.InterfaceType);
                }
            }
        }

        return [.. all];
    }
}
