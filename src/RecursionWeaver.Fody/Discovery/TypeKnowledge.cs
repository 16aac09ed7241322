using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Answers questions about types, also where references cannot be resolved. Types are compared by full name.
/// What it resolves is only ever read, never imported, so no foreign reference can leak into a woven module.
/// </summary>
internal sealed class TypeKnowledge(IReadOnlyList<ModuleDefinition> analysed, IAssemblyResolver references)
{
    public const string ObjectName = "System.Object";

    private readonly MetadataResolver resolver = new(new AnalysedFirst(analysed, references));
    private readonly Dictionary<TypeReference, TypeDefinition?> types = [];
    private readonly Dictionary<MethodReference, MethodDefinition?> methods = [];
    private readonly Dictionary<TypeReference, Dictionary<string, TypeReference>> ancestors = [];
    private readonly Dictionary<TypeDefinition, bool> stackOnly = [];

    public static string NameOf(TypeReference type) => Open(type).FullName;

    public TypeDefinition? Resolve(TypeReference type) => Open(type) switch
    {
        TypeDefinition definition => definition,
        TypeSpecification or GenericParameter => null,
        var open => types.TryGetValue(open, out var known) ? known : types[open] = Attempt(() => resolver.Resolve(open)),
    };

    public MethodDefinition? Resolve(MethodReference method) => method.GetElementMethod() switch
    {
        MethodDefinition definition => definition,
        { DeclaringType.IsArray: true } => null,
        var open => methods.TryGetValue(open, out var known) ? known : methods[open] = Find(open),
    };

    /// <summary>The type itself, its base types and its interfaces, by name.</summary>
    public Dictionary<string, TypeReference> Ancestors(TypeReference type)
    {
        type = Resolve(type) ?? Open(type);
        if (ancestors.TryGetValue(type, out var all))
        {
            return all;
        }

        ancestors[type] = all = [];
        var pending = new Stack<TypeReference>([type]);
        while (pending.Count > 0)
        {
            var next = pending.Pop();
            if (!all.ContainsKey(NameOf(next)))
            {
                all[NameOf(next)] = next;
                Parents(Resolve(next)).ForEach(pending.Push);
            }
        }

        return all;
    }

    public bool IsA(TypeReference type, string ancestor) => ancestor == ObjectName || Ancestors(type).ContainsKey(ancestor);

    public bool AreRelated(TypeReference left, TypeReference right) => IsA(left, NameOf(right)) || IsA(right, NameOf(left));

    public bool IsDelegate(TypeReference type) => Resolve(type)?.BaseType?.Name == "MulticastDelegate";

    /// <summary>Whether a value of the type may be a type argument or be boxed. False where that is unknown.</summary>
    public bool CanBeOnHeap(TypeReference type)
    {
        const GenericParameterAttributes AllowsRefStruct = (GenericParameterAttributes)0x20;
        return type switch
        {
            GenericParameter parameter => (parameter.Attributes & AllowsRefStruct) == 0,
            PointerType or FunctionPointerType or { MetadataType: MetadataType.TypedByReference } => false,
            { IsValueType: false } or { IsPrimitive: true } => true,
            _ => Resolve(type) is { } definition && !IsStackOnly(definition),
        };
    }

    /// <summary>Whether two types could be the same once generic parameters are filled in, or differ by variance.</summary>
    public bool MayMatch(TypeReference left, TypeReference right, bool variant)
    {
        (left, right) = (left.Referent(), right.Referent());
        return (left, right) switch
        {
            (GenericParameter, _) or (_, GenericParameter) => true,
            (ArrayType a, ArrayType b) => MayMatch(a.ElementType, b.ElementType, variant),
            (PointerType or FunctionPointerType, PointerType or FunctionPointerType) => true,
            _ when left.Name != right.Name => variant && !left.IsValueType && !right.IsValueType && AreRelated(left, right),
            (GenericInstanceType a, GenericInstanceType b) => ArgumentsMayMatch(a, b, variant),
            _ => true,
        };
    }

    private static TypeReference Open(TypeReference type) =>
        type.Referent() is GenericInstanceType generic ? generic.ElementType : type.Referent();

    private static List<TypeReference> Parents(TypeDefinition? type) => type is null
        ? []
        : [.. type.Interfaces.Select(implemented => implemented.InterfaceType), .. type.BaseType is { } parent ? [parent] : Array.Empty<TypeReference>()];

    private static T? Attempt<T>(Func<T?> resolve)
        where T : class
    {
        try
        {
            return resolve();
        }
        catch (Exception exception) when (exception is IOException or BadImageFormatException or NotSupportedException or InvalidOperationException)
        {
            return null;
        }
    }

    private MethodDefinition? Find(MethodReference method)
    {
        var visited = new HashSet<TypeDefinition>();
        for (var type = Resolve(method.DeclaringType); type is not null && visited.Add(type); type = type.BaseType is { } parent ? Resolve(parent) : null)
        {
            if (MetadataResolver.GetMethod(type.Methods, method) is { } found)
            {
                return found;
            }
        }

        return null;
    }

    private bool ArgumentsMayMatch(GenericInstanceType left, GenericInstanceType right, bool variant)
    {
        for (var index = 0; index < Math.Min(left.GenericArguments.Count, right.GenericArguments.Count); index++)
        {
            if (!MayMatch(left.GenericArguments[index], right.GenericArguments[index], variant))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsStackOnly(TypeDefinition type) => stackOnly.TryGetValue(type, out var known)
        ? known
        : stackOnly[type] = type.HasAttribute("IsByRefLikeAttribute")
            || type.FullName is "System.ArgIterator" or "System.RuntimeArgumentHandle" or "System.TypedReference";

    /// <summary>A reference from one analysed module to another must find the very definitions that are woven.</summary>
    private sealed class AnalysedFirst(IReadOnlyList<ModuleDefinition> analysed, IAssemblyResolver others) : IAssemblyResolver
    {
        public AssemblyDefinition? Resolve(AssemblyNameReference name) =>
            analysed.FirstOrDefault(module => module.Assembly?.Name.Name == name.Name)?.Assembly ?? others.Resolve(name);

        public AssemblyDefinition? Resolve(AssemblyNameReference name, ReaderParameters parameters) => Resolve(name);

        public void Dispose()
        {
        }
    }
}
