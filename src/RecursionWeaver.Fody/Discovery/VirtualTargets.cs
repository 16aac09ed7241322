using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Finds the methods that a virtual or interface call may reach.</summary>
internal sealed class VirtualTargets
{
    private readonly AnalysedProgram program;
    private readonly TypeKnowledge types;
    private readonly CallGraph graph;
    private readonly ILookup<string, Implementation> byName;
    private readonly Dictionary<(MethodReference, string), int> calls = [];
    private readonly Dictionary<(string, string), int> named = [];
    private readonly HashSet<string> extended = [];

    /// <summary>For a class, the interfaces that its subclasses implement, perhaps with its methods.</summary>
    private readonly Dictionary<TypeDefinition, HashSet<string>> lent = [];

    public VirtualTargets(AnalysedProgram program, CallGraph graph)
    {
        this.program = program;
        this.graph = graph;
        types = program.Types;
        byName = program.AllTypes.SelectMany(type => type.Methods).SelectMany(Implementations).ToLookup(found => found.Name);
        foreach (var type in program.AllTypes)
        {
            extended.UnionWith(types.Ancestors(type).Keys);
            if (type.HasInterfaces)
            {
                Lend(type);
            }
        }
    }

    /// <summary>Whether any analysed type derives from this one.</summary>
    public bool IsExtended(TypeReference type) => extended.Contains(TypeKnowledge.NameOf(type));

    public void AddCall(int caller, MethodReference callee, TypeReference? receiver)
    {
        var junction = Junction(callee, receiver);
        var isOnlyTarget = graph.DegreeOf(junction) == 1
            && graph.Edge(junction, 0).Target == program.SourceOf(types.Resolve(callee))?.Index;
        graph.Add(caller, isOnlyTarget ? graph.Edge(junction, 0).Target : junction, isOnlyTarget ? Certainty.Certain : Certainty.Possible);
    }

    /// <param name="callee">The method that is called.</param>
    /// <param name="receiver">The static type of the receiver, which may be narrower than the callee's type.</param>
    public int Junction(MethodReference callee, TypeReference? receiver)
    {
        callee = callee.GetElementMethod();
        var owner = TypeKnowledge.NameOf(callee.DeclaringType);
        receiver = receiver is null or GenericParameter || !types.IsA(receiver, owner) ? callee.DeclaringType : receiver;
        var key = (callee, TypeKnowledge.NameOf(receiver));
        return calls.TryGetValue(key, out var known) ? known : calls[key] = Join(receiver, byName[callee.Name].Where(found =>
            (found.Declaration is null || TypeKnowledge.NameOf(found.Declaration.DeclaringType) == owner)
            && Fits(found.Method, callee)));
    }

    /// <summary>Every overload with this name that may run on a value of this type.</summary>
    public int JunctionByName(string name, TypeReference receiver)
    {
        var key = (name, receiver is GenericParameter ? TypeKnowledge.ObjectName : TypeKnowledge.NameOf(receiver));
        return named.TryGetValue(key, out var known) ? known : named[key] = Join(receiver, byName[name]);
    }

    public bool HasImplementations(string name) => byName.Contains(name);

    public IEnumerable<MethodDefinition> Named(string name) => byName[name].Select(found => found.Method);

    private IEnumerable<Implementation> Implementations(MethodDefinition method)
    {
        if (!(method.IsVirtual || method.HasOverrides) || program.SourceOf(method) is not { } source)
        {
            return [];
        }

        // Of a state machine, only the steps of an iterator run at the bidding of other code.
        if (source.Definition != method && (source.Shape == Metadata.MethodShape.Async
            || !(method.Name.Contains("MoveNext") || method.Name.Contains("Dispose"))))
        {
            return [];
        }

        var declared = method.Overrides.Select(declaration => new Implementation(declaration.Name, method, declaration));
        return method.IsPrivate ? declared : declared.Append(new Implementation(method.Name, method, null));
    }

    private void Lend(TypeDefinition type)
    {
        var interfaces = type.Interfaces.SelectMany(implemented => types.Ancestors(implemented.InterfaceType).Keys).ToList();
        foreach (var ancestor in types.Ancestors(type).Values.Select(types.Resolve))
        {
            if (ancestor is not null && ancestor != type && program.Contains(ancestor.Module))
            {
                (lent.TryGetValue(ancestor, out var known) ? known : lent[ancestor] = []).UnionWith(interfaces);
            }
        }
    }

    private int Join(TypeReference receiver, IEnumerable<Implementation> candidates)
    {
        var name = receiver is GenericParameter ? TypeKnowledge.ObjectName : TypeKnowledge.NameOf(receiver);
        var reachable = new List<MethodDefinition>();
        var inherited = new List<MethodDefinition>();
        foreach (var method in candidates.Select(found => found.Method))
        {
            var owner = method.DeclaringType;
            if (types.IsA(receiver, owner.FullName))
            {
                inherited.Add(method);
            }
            else if (types.IsA(owner, name) || (lent.TryGetValue(owner, out var interfaces) && interfaces.Contains(name)))
            {
                reachable.Add(method);
            }
        }

        // Equality stays among the overrides of equality, so even on an object it does not spread far.
        var isOwnType = types.Resolve(receiver) is { } definition && program.Contains(definition.Module);
        var junction = graph.AddJunction();
        foreach (var method in inherited.Where(method => !inherited.Exists(other => Overrides(other, method))).Concat(reachable))
        {
            var source = program.SourceOf(method)!;
            graph.Add(junction, source.Index, source.Definition != method ? Certainty.Remote
                : isOwnType || method.Name is "Equals" or "GetHashCode" ? Certainty.Possible
                : Certainty.Loose);
        }

        return junction;
    }

    private bool Overrides(MethodDefinition nearer, MethodDefinition farther) =>
        nearer.DeclaringType != farther.DeclaringType && !nearer.IsNewSlot
        && types.IsA(nearer.DeclaringType, farther.DeclaringType.FullName)
        && nearer.Parameters.Select(p => p.ParameterType.Name).SequenceEqual(farther.Parameters.Select(p => p.ParameterType.Name));

    private bool Fits(MethodDefinition implementation, MethodReference callee)
    {
        if (implementation.Parameters.Count != callee.Parameters.Count
            || implementation.GenericParameters.Count != callee.GenericParameters.Count)
        {
            return false;
        }

        for (var index = 0; index < callee.Parameters.Count; index++)
        {
            var declared = callee.Parameters[index].ParameterType;
            if (!types.MayMatch(implementation.Parameters[index].ParameterType, declared.SeenThrough(callee), declared.ContainsGenericParameter))
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="Name">The name under which the method is called.</param>
    /// <param name="Method">The method.</param>
    /// <param name="Declaration">What it implements, if it does so explicitly.</param>
    private sealed record Implementation(string Name, MethodDefinition Method, MethodReference? Declaration);
}
