using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Finds the methods that a virtual or interface call may reach.</summary>
internal sealed class VirtualTargets
{
    private static readonly List<Implementation> None = [];

    private readonly AnalysedProgram program;
    private readonly TypeKnowledge types;
    private readonly CallGraph graph;
    private readonly Dictionary<string, List<Implementation>> byName = [];
    private readonly Dictionary<(MethodReference, KnownType), int> calls = [];
    private readonly Dictionary<(string, KnownType), int> named = [];
    private readonly Dictionary<int, SourceMethod?> onlyTargets = [];
    private readonly List<Implementation> inherited = [];

    public VirtualTargets(AnalysedProgram program, CallGraph graph)
    {
        (this.program, this.graph, types) = (program, graph, program.Types);
        foreach (var type in program.AllTypes)
        {
            var known = types.Of(type);
            Array.ForEach(known.Ancestors, ancestor => ancestor.IsExtended = true);
            if (type.HasInterfaces)
            {
                Lend(type, known);
            }

            foreach (var method in type.Methods.Where(method => method.IsVirtual || method.HasOverrides))
            {
                AddImplementations(method, known);
            }
        }
    }

    public void AddCall(int caller, MethodReference callee, SourceMethod? declared, TypeReference? receiver)
    {
        var junction = Junction(callee, receiver);
        var isOnlyTarget = onlyTargets.TryGetValue(junction, out var only) && only is not null && only == declared;
        graph.Add(
            caller,
            isOnlyTarget ? declared!.Index : junction,
            isOnlyTarget ? Certainty.Certain : Certainty.Possible
        );
    }

    /// <param name="callee">The method that is called.</param>
    /// <param name="receiver">The static type of the receiver, which may be narrower than the callee's type.</param>
    public int Junction(MethodReference callee, TypeReference? receiver)
    {
        callee = callee.GetElementMethod();
        var owner = types.Of(callee.DeclaringType);
        var narrowed = receiver is not null && types.Of(receiver) is var known && known.IsA(owner) ? known : owner;
        return calls.TryGetValue((callee, narrowed), out var junction)
            ? junction
            : calls[(callee, narrowed)] = Join(callee.Name, narrowed, callee);
    }

    /// <summary>Every overload with this name that may run on a value of this type.</summary>
    public int JunctionByName(string name, KnownType receiver) =>
        named.TryGetValue((name, receiver), out var known)
            ? known
            : named[(name, receiver)] = Join(name, receiver, null);

    public bool HasImplementations(string name) => byName.ContainsKey(name);

    public List<Implementation> Named(string name) => byName.TryGetValue(name, out var all) ? all : None;

    private static bool IsHiddenBy(Implementation farther, Implementation nearer) =>
        nearer.Owner != farther.Owner
        && !nearer.Method.IsNewSlot
        && nearer.Owner.IsA(farther.Owner)
        && nearer
            .Method.Parameters.Select(p => p.ParameterType.Name)
            .SequenceEqual(farther.Method.Parameters.Select(p => p.ParameterType.Name));

    private void AddImplementations(MethodDefinition method, KnownType owner)
    {
        // Of a state machine, only the steps of an iterator run at the bidding of other code.
        if (
            program.SourceOf(method) is not { } source
            || (
                source.Definition != method
                && (
                    source.Shape == Metadata.MethodShape.Async
                    || !(method.Name.Contains("MoveNext") || method.Name.Contains("Dispose"))
                )
            )
        )
        {
            return;
        }

        void Add(string name, KnownType? declaredBy) =>
            (byName.TryGetValue(name, out var all) ? all : byName[name] = []).Add(
                new Implementation(method, source, owner, declaredBy)
            );

        foreach (var declaration in method.HasOverrides ? method.Overrides : Enumerable.Empty<MethodReference>())
        {
            Add(declaration.Name, types.Of(declaration.DeclaringType));
        }

        if (!method.IsPrivate)
        {
            Add(method.Name, null);
        }
    }

    private void Lend(TypeDefinition type, KnownType known)
    {
        var interfaces = type
            .Interfaces.SelectMany(implemented => types.Of(implemented.InterfaceType).Ancestors)
            .ToList();
        foreach (var ancestor in known.Ancestors.Where(ancestor => ancestor.IsAnalysed && ancestor != known))
        {
            (ancestor.LentTo ??= []).UnionWith(interfaces);
        }
    }

    private int Join(string name, KnownType receiver, MethodReference? callee)
    {
        var junction = graph.AddJunction();
        var declaredBy = callee is null ? null : types.Of(callee.DeclaringType);

        // Equality stays among the overrides of equality, so even on an object it does not spread far.
        var certainty = receiver.IsAnalysed || name is "Equals" or "GetHashCode" ? Certainty.Possible : Certainty.Loose;
        inherited.Clear();
        foreach (var candidate in Named(name))
        {
            var isInherited = receiver.IsA(candidate.Owner);
            var isReached =
                isInherited || candidate.Owner.IsA(receiver) || candidate.Owner.LentTo?.Contains(receiver) == true;
            if (
                isReached
                && (
                    callee is null
                    || ((candidate.DeclaredBy ?? declaredBy) == declaredBy && Fits(candidate.Method, callee))
                )
            )
            {
                if (isInherited)
                {
                    inherited.Add(candidate);
                }
                else
                {
                    Link(junction, candidate, certainty);
                }
            }
        }

        foreach (var candidate in inherited)
        {
            if (inherited.Count == 1 || !inherited.Exists(other => IsHiddenBy(candidate, other)))
            {
                Link(junction, candidate, certainty);
            }
        }

        return junction;
    }

    private void Link(int junction, Implementation target, Certainty certainty)
    {
        var source = target.Source;
        graph.Add(junction, source.Index, source.Definition == target.Method ? certainty : Certainty.Remote);
        onlyTargets[junction] =
            !onlyTargets.TryGetValue(junction, out var earlier) || earlier == source ? source : null;
    }

    private bool Fits(MethodDefinition implementation, MethodReference callee)
    {
        if (
            implementation.Parameters.Count != callee.Parameters.Count
            || implementation.HasGenericParameters != callee.HasGenericParameters
        )
        {
            return false;
        }

        for (var index = 0; index < callee.Parameters.Count; index++)
        {
            var declared = callee.Parameters[index].ParameterType;
            if (
                !types.MayMatch(
                    implementation.Parameters[index].ParameterType,
                    declared.SeenThrough(callee),
                    declared.ContainsGenericParameter
                )
            )
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="Method">The method.</param>
    /// <param name="Source">The source method that it is, or is a part of.</param>
    /// <param name="Owner">Its type.</param>
    /// <param name="DeclaredBy">The type whose method it implements, if it does so explicitly.</param>
    internal sealed record Implementation(
        MethodDefinition Method,
        SourceMethod Source,
        KnownType Owner,
        KnownType? DeclaredBy
    );
}
