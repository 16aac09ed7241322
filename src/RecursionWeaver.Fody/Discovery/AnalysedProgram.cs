using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>The modules that are analysed as one whole, and their methods.</summary>
internal sealed class AnalysedProgram
{
    private readonly Dictionary<MemberKey, SourceMethod> sources;
    private readonly HashSet<ModuleDefinition> modules;
    private readonly HashSet<ModuleDefinition> emitters;
    private readonly ModuleDefinition? first;

    public AnalysedProgram(IReadOnlyList<ModuleDefinition> modules, IAssemblyResolver references, bool areAsRead)
    {
        (this.modules, first) = ([.. modules], (modules.Count > 0 ? modules[0] : null));
        emitters = [.. modules.Where(module => module.GetTypeReferences().Any(MakesClasses))];
        Types = new TypeKnowledge(modules, references);
        AllTypes = [.. modules.SelectMany(module => module.GetTypes())];
        var count = AllTypes.Sum(type => type.Methods.Count);
        (sources, Methods) = (new(count), new(count));

        // A type comes before its nested types, so a state machine is claimed before its own turn.
        foreach (var type in AllTypes.Where(type => !IsExtensionMarker(type)))
        {
            var owner = new Lazy<SourceNames.Owner>(
                () => SourceMethod.OwnerOf(type),
                LazyThreadSafetyMode.PublicationOnly
            );
            foreach (var method in type.Methods.Where(method => method.HasBody && !sources.ContainsKey(new(method))))
            {
                var source = new SourceMethod(method, StateMachine.Of(method), Methods.Count, owner, areAsRead);
                Methods.Add(sources[new(method)] = source);
                foreach (var part in source.Machine?.Type.Methods ?? Enumerable.Empty<MethodDefinition>())
                {
                    sources[new(part)] = source;
                }
            }
        }
    }

    /// <summary>Whether this is one project of a build, which other projects may call and be called by.</summary>
    public bool HasOtherProjects { get; init; }

    public TypeKnowledge Types { get; }

    /// <summary>Filled as the call graph is built.</summary>
    public Tallies Tallies { get; } = new();

    public List<TypeDefinition> AllTypes { get; }

    public List<SourceMethod> Methods { get; }

    public bool Contains(ModuleDefinition module) => modules.Contains(module);

    /// <summary>Whether it makes classes at run time, such as proxies, which may implement its abstract methods.</summary>
    public bool EmitsTypes(ModuleDefinition module) => emitters.Contains(module);

    /// <summary>Whether the module is the project's own, and other projects can refer to it.</summary>
    public bool IsLibrary(ModuleDefinition module) => IsProject(module) && module.EntryPoint is null;

    public bool IsProject(ModuleDefinition module) => HasOtherProjects && module == first;

    /// <summary>The source method that a definition is, or is a part of.</summary>
    public SourceMethod? SourceOf(MethodDefinition? method) =>
        method is not null && sources.TryGetValue(new(method), out var source) ? source : null;

    private static bool MakesClasses(TypeReference type) => type.Name is "TypeBuilder" or "DispatchProxy";

    /// <summary>C# 14 describes an extension block with empty copies of its members.</summary>
    private static bool IsExtensionMarker(TypeDefinition type) => type.IsSpecialName && type.Name[0] == '<';
}
