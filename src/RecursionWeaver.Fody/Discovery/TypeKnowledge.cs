using System.Collections.Concurrent;
using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Answers questions about types, also where references cannot be resolved. What it resolves is only ever read,
/// never imported, so no foreign reference can leak into a woven module. Several threads may ask at once.
/// </summary>
internal sealed class TypeKnowledge(IReadOnlyList<ModuleDefinition> analysed, IAssemblyResolver references)
{
    private readonly MetadataResolver resolver = new(new AnalysedFirst(analysed, references));
    private readonly ConcurrentDictionary<TypeReference, KnownType> byReference = [];
    private readonly Dictionary<(string, ModuleDefinition?), KnownType> byName = [];
    private readonly ConcurrentDictionary<MemberKey, MethodDefinition?> methods = [];
    private readonly HashSet<ModuleDefinition> isAnalysed = [.. analysed];
    private readonly ConcurrentDictionary<TypeDefinition, bool> stackOnly = [];
    private readonly object gate = new();

    public KnownType Of(TypeReference type)
    {
        var open = type.Referent() switch
        {
            GenericInstanceType generic => generic.ElementType,
            GenericParameter => analysed[0].TypeSystem.Object,
            var other => other,
        };

        // Arrays and pointers are made anew for each mention, so remembering them would not pay.
        if (open is not TypeSpecification && byReference.TryGetValue(open, out var known))
        {
            return known;
        }

        lock (gate)
        {
            return open is TypeSpecification
                ? Intern(open, null)
                : byReference[open] = Intern(open, open as TypeDefinition ?? Find(open));
        }
    }

    public MethodDefinition? Resolve(MethodReference method) =>
        method.GetElementMethod() switch
        {
            MethodDefinition definition => definition,
            { DeclaringType.IsArray: true } => null,
            var open => methods.TryGetValue(new(open), out var known) ? known : Remember(open),
        };

    public bool InvokesDelegate(MethodReference callee) =>
        callee.Name is "Invoke" or "BeginInvoke" && Of(callee.DeclaringType).IsDelegate;

    /// <summary>Whether a value of the type may be a type argument or be boxed. False where that is unknown.</summary>
    public bool CanBeOnHeap(TypeReference type) =>
        CanBeOnHeapByKind(type) ?? (Of(type).Definition is { } definition && !IsStackOnly(definition));

    /// <summary>Null for a struct, since only its definition tells.</summary>
    public static bool? CanBeOnHeapByKind(TypeReference type)
    {
        const GenericParameterAttributes AllowsRefStruct = (GenericParameterAttributes)0x20;
        return type switch
        {
            GenericParameter parameter => (parameter.Attributes & AllowsRefStruct) == 0,
            PointerType or FunctionPointerType or { MetadataType: MetadataType.TypedByReference } => false,
            { IsValueType: false } or { IsPrimitive: true } => true,
            _ => null,
        };
    }

    /// <summary>
    /// Whether two types could be the same once generic parameters are filled in, or differ by variance.
    /// </summary>
    public bool MayMatch(TypeReference left, TypeReference right, bool variant)
    {
        (left, right) = (left.Referent(), right.Referent());
        return (left, right) switch
        {
            (GenericParameter, _) or (_, GenericParameter) => true,
            (ArrayType a, ArrayType b) => MayMatch(a.ElementType, b.ElementType, variant),
            (PointerType or FunctionPointerType, PointerType or FunctionPointerType) => true,
            _ when left.Name != right.Name => variant
                && !left.IsValueType
                && !right.IsValueType
                && Of(left).IsRelatedTo(Of(right)),
            (GenericInstanceType a, GenericInstanceType b) => ArgumentsMayMatch(a, b, variant),
            _ => true,
        };
    }

    private static bool MeansUnresolvable(Exception exception) =>
        exception is IOException or BadImageFormatException or NotSupportedException or InvalidOperationException;

    /// <summary>
    /// Analysed assemblies may each have a type of one name. Any other name means one type, wherever it is.
    /// </summary>
    private KnownType Intern(TypeReference type, TypeDefinition? definition)
    {
        var home = definition is not null && isAnalysed.Contains(definition.Module) ? definition.Module : null;
        var key = (type is ArrayType ? "[]" : type.FullName, home);
        return byName.TryGetValue(key, out var known)
            ? known
            : byName[key] = new KnownType(type, definition, home is not null, this);
    }

    private MethodDefinition? Remember(MethodReference open)
    {
        lock (gate)
        {
            return methods[new(open)] = Find(open);
        }
    }

    private TypeDefinition? Find(TypeReference type)
    {
        try
        {
            return resolver.Resolve(type);
        }
        catch (Exception exception) when (MeansUnresolvable(exception))
        {
            return null;
        }
    }

    private MethodDefinition? Find(MethodReference method)
    {
        foreach (var type in Of(method.DeclaringType).Ancestors)
        {
            if (type.Definition is { } owner && MetadataResolver.GetMethod(owner.Methods, method) is { } found)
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

    private bool IsStackOnly(TypeDefinition type) =>
        stackOnly.GetOrAdd(
            type,
            static type =>
                type.HasAttribute("IsByRefLikeAttribute")
                || type.FullName is "System.ArgIterator" or "System.RuntimeArgumentHandle" or "System.TypedReference"
        );

    /// <summary>
    /// A reference from one analysed module to another must find the very definitions that are woven.
    /// </summary>
    private sealed class AnalysedFirst(IReadOnlyList<ModuleDefinition> analysed, IAssemblyResolver others)
        : IAssemblyResolver
    {
        private readonly ILookup<string?, ModuleDefinition> byName = analysed.ToLookup(module =>
            module.Assembly?.Name.Name
        );

        public AssemblyDefinition? Resolve(AssemblyNameReference name) =>
            byName[name.Name].FirstOrDefault()?.Assembly ?? others.Resolve(name);

        public AssemblyDefinition? Resolve(AssemblyNameReference name, ReaderParameters parameters) => Resolve(name);

        public void Dispose() { }
    }
}
