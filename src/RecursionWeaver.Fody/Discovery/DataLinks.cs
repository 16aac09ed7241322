using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Mappers and serializers recurse in code that they generate at run time, which cannot be woven. At each level that
/// code reads a property or makes an object of a type that contains itself. Those members are guarded in its place.
/// </summary>
internal sealed class DataLinks(AnalysedProgram program)
{
    private readonly HashSet<KnownType> handedOver = [];
    private readonly Dictionary<ModuleDefinition, bool> generators = [];

    /// <summary>Worked out on another core, while the calls are read.</summary>
    private readonly Task<Containment> containment = Task.Factory.StartNew(
        () => FindContainment(program),
        TaskCreationOptions.LongRunning
    );

    /// <summary>Notes the types that a call shows to an assembly which may generate code for them.</summary>
    public void AddCall(
        SourceMethod caller,
        MethodReference callee,
        MethodDefinition? definition,
        OperandTracker operands
    )
    {
        if (definition?.Module is not { } home || home == caller.Module || !MayGenerateCode(home))
        {
            return;
        }

        IEnumerable<TypeReference?> shown =
        [
            .. (callee as GenericInstanceMethod)?.GenericArguments ?? [],
            callee.DeclaringType,
            .. Enumerable.Range(0, callee.ParameterCount()).Select(fromTop => TypeShownBy(operands, fromTop)),
        ];
        handedOver.UnionWith(shown.OfType<TypeReference>().SelectMany(type => Mentioned(type, program)));
    }

    public void Mark(CallGraph graph)
    {
        var (types, numbers, edges, groups) = containment.GetAwaiter().GetResult();
        var isHandedOver = Edge.Reached(
            edges,
            handedOver.Where(numbers.ContainsKey).Select(type => numbers[type]),
            Certainty.Certain
        );
        foreach (var type in types.Where(type => groups[numbers[type]] != ComponentFinder.None))
        {
            var (definition, number) = (type.Definition!, numbers[type]);
            bool LeadsBack(TypeReference member) =>
                Mentioned(member, program)
                    .Any(other => numbers.TryGetValue(other, out var found) && groups[found] == groups[number]);

            // What another project does with a library's types is not known. Plain data is what it would hand over.
            var mayBeHandedOver = program.HasOtherProjects && program.IsLibrary(definition.Module);
            var getters = Members(definition)
                .Where(member => LeadsBack(member.Type))
                .Select(member => member.Getter)
                .ToList();
            getters.RemoveAll(getter =>
                !isHandedOver[number]
                && !(mayBeHandedOver && getter?.HasAttribute("CompilerGeneratedAttribute") != false)
            );
            var constructor = definition.Methods.FirstOrDefault(method =>
                method is { IsConstructor: true, IsPublic: true, HasParameters: false }
            );
            foreach (
                var link in (getters.Count > 0 ? getters.Append(constructor) : [])
                    .Select(program.SourceOf)
                    .OfType<SourceMethod>()
            )
            {
                link.IsDataLink = true;
                graph.AddLoop(link.Index, Certainty.Outside);
            }
        }
    }

    /// <summary>Of an assembly that is not analysed, only the reference assembly may be at hand, which does not tell.</summary>
    public bool MayGenerateCode(ModuleDefinition module) =>
        generators.TryGetValue(module, out var known)
            ? known
            : generators[module] = program.Contains(module)
                ? module
                    .GetTypeReferences()
                    .Any(type => type.Name is "DynamicMethod" or "ILGenerator" or "Expression`1" or "LambdaExpression")
                : !ForeignCode.IsCore(module);

    private static TypeReference? TypeShownBy(OperandTracker operands, int fromTop) =>
        operands.Producer(fromTop) is { Previous: { OpCode.Code: Code.Ldtoken, Operand: TypeReference named } }
            ? named
            : operands.TypeOf(fromTop);

    /// <summary>A field has no getter.</summary>
    private static IEnumerable<(TypeReference Type, MethodDefinition? Getter)> Members(TypeDefinition type) =>
        type
            .Properties.Where(property =>
                property.GetMethod is { IsPublic: true, IsStatic: false, HasParameters: false }
            )
            .Select(property => (property.PropertyType, (MethodDefinition?)property.GetMethod))
            .Concat(
                type.Fields.Where(field => field is { IsPublic: true, IsStatic: false })
                    .Select(field => (field.FieldType, (MethodDefinition?)null))
            );

    private static Containment FindContainment(AnalysedProgram program)
    {
        var types = program
            .AllTypes.Where(type => !SourceMethod.IsGenerated(type))
            .Select(program.Types.Of)
            .Distinct()
            .ToList();
        var numbers = types.Select((type, number) => (type, number)).ToDictionary(one => one.type, one => one.number);
        var subtypes = types
            .SelectMany(type => type.Ancestors.Skip(1).Select(ancestor => (ancestor, type)))
            .ToLookup(one => one.ancestor, one => one.type);
        var edges = types
            .Select(type =>
                Members(type.Definition!)
                    .SelectMany(member => Mentioned(member.Type, program))
                    .Concat(subtypes[type])
                    .Where(numbers.ContainsKey)
                    .Distinct()
                    .Select(target => new Edge(numbers[target], Certainty.Certain))
                    .ToArray()
            )
            .ToArray();
        return new(types, numbers, edges, new ComponentFinder(edges).Find(Certainty.Certain));
    }

    private static IEnumerable<KnownType> Mentioned(TypeReference type, AnalysedProgram program)
    {
        var pending = new Stack<TypeReference>([type]);
        while (pending.Count > 0)
        {
            var next = pending.Pop().Referent();
            foreach (
                var part in next is ArrayType array
                    ? [array.ElementType]
                    : (next as GenericInstanceType)?.GenericArguments.ToArray() ?? []
            )
            {
                pending.Push(part);
            }

            if (!next.IsPlain() && !next.IsArray && program.Types.Of(next) is { IsAnalysed: true } known)
            {
                yield return known;
            }
        }
    }

    /// <summary>The types, by their numbers, with those that each may hold and the groups that hold each other.</summary>
    private sealed record Containment(
        List<KnownType> Types,
        Dictionary<KnownType, int> Numbers,
        Edge[][] Edges,
        int[] Groups
    );
}
