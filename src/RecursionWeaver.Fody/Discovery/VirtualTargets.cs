using System.Runtime.CompilerServices;
using Mono.Cecil;
using RecursionWeaver.Metadata;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Finds the methods that a virtual or interface call may reach.</summary>
internal sealed class VirtualTargets
{
    private static readonly List<Implementation> None = [];

    private readonly AnalysedProgram program;
    private readonly TypeKnowledge types;
    private readonly CallGraph graph;
    private readonly Dictionary<string, List<Implementation>> byName = [];
    private readonly Dictionary<(MemberKey, KnownType), Dispatch> calls = [];
    private readonly Dictionary<MemberKey, MethodDefinition?> standIns = [];
    private readonly Dictionary<(string, KnownType), int> named = [];
    private readonly Dictionary<
        string,
        (ILookup<KnownType?, Implementation> ByOwner, ILookup<KnownType, Implementation> Below)
    > indexes = [];
    private readonly Dictionary<(string, KnownType), List<Implementation>> related = [];
    private readonly List<Implementation> inherited = [];
    private readonly List<Implementation> reached = [];
    private readonly List<Edge> targets = [];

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
        var dispatch = DispatchOf(callee, receiver);
        if (declared is not null && dispatch.OnlyTarget == declared)
        {
            graph.Add(caller, declared.Index, Certainty.Certain);
        }
        else
        {
            graph.Add(caller, dispatch.Junction, Certainty.Possible);
        }
    }

    /// <summary>Every method that a call of this one may reach.</summary>
    public int Junction(MethodReference callee) => DispatchOf(callee, null).Junction;

    /// <summary>Every overload with this name that may run on a value of this type.</summary>
    public int JunctionByName(string name, KnownType receiver) =>
        named.TryGetValue((name, receiver), out var known)
            ? known
            : named[(name, receiver)] = Join(name, receiver, null).Junction;

    public bool HasImplementations(string name) => byName.ContainsKey(name);

    public List<Implementation> Named(string name) => byName.TryGetValue(name, out var all) ? all : None;

    private static bool IsHiddenBy(Implementation farther, Implementation nearer) =>
        nearer.Owner != farther.Owner
        && !nearer.Method.IsNewSlot
        && nearer.Owner.IsA(farther.Owner)
        && nearer
            .Method.Parameters.Select(p => p.ParameterType.Name)
            .SequenceEqual(farther.Method.Parameters.Select(p => p.ParameterType.Name));

    /// <summary>Of a state machine, only the steps of an iterator run at the bidding of other code.</summary>
    private static bool IsCalledFromOutside(MethodDefinition method, SourceMethod source) =>
        source.Definition == method
        || (source.Shape != MethodShape.Async && (method.Name.Contains("MoveNext") || method.Name.Contains("Dispose")));

    private void AddImplementations(MethodDefinition method, KnownType owner)
    {
        if (program.SourceOf(method) is not { } source || !IsCalledFromOutside(method, source))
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

    /// <param name="callee">The method that is called.</param>
    /// <param name="receiver">The static type of the receiver, which may be narrower than the callee's type.</param>
    private Dispatch DispatchOf(MethodReference callee, TypeReference? receiver)
    {
        callee = callee.GetElementMethod();
        var key = new MemberKey(callee);
        callee = (standIns.TryGetValue(key, out var standIn) ? standIn : standIns[key] = StandInFor(callee)) ?? callee;
        var owner = types.Of(callee.DeclaringType);
        var narrowed = receiver is not null && types.Of(receiver) is var known && known.IsA(owner) ? known : owner;
        return calls.TryGetValue((new(callee), narrowed), out var dispatch)
            ? dispatch
            : calls[(new(callee), narrowed)] = Join(callee.Name, narrowed, callee);
    }

    /// <summary>The mentions of a method in all modules share their targets, unless type arguments narrow those.</summary>
    private MethodDefinition? StandInFor(MethodReference callee) =>
        !(callee.HasParameters && callee.Parameters.Any(one => one.ParameterType.ContainsGenericParameter))
        && types.Resolve(callee) is { } definition
        && types.Of(definition.DeclaringType) == types.Of(callee.DeclaringType)
            ? definition
            : null;

    private Dispatch Join(string name, KnownType receiver, MethodReference? callee)
    {
        FindReached(name, receiver, callee);
        targets.Clear();

        // Equality stays among the overrides of equality, so even on an object it does not spread far.
        var certainty = receiver.IsAnalysed || name is "Equals" or "GetHashCode" ? Certainty.Possible : Certainty.Loose;
        var onlyTarget = reached.Count > 0 ? reached[0].Source : null;
        foreach (var (method, source, _, _) in reached)
        {
            targets.Add(new(source.Index, source.Definition == method ? certainty : Certainty.Remote));
            onlyTarget = onlyTarget == source ? source : null;
        }

        return new Dispatch(graph.JunctionTo(targets), onlyTarget);
    }

    [MethodImpl(Hot.FromStart)]
    private void FindReached(string name, KnownType receiver, MethodReference? callee)
    {
        reached.Clear();
        inherited.Clear();
        var declaredBy = callee is null ? null : types.Of(callee.DeclaringType);
        var wanted = callee?.Parameters.Select(one => new Wanted(one.ParameterType, callee)).ToArray();
        foreach (var candidate in Related(name, receiver))
        {
            var isOfAnotherInterface = declaredBy is not null && (candidate.DeclaredBy ?? declaredBy) != declaredBy;
            if (!isOfAnotherInterface && (callee is null || Fits(candidate, wanted!, callee.HasGenericParameters)))
            {
                (receiver.IsA(candidate.Owner) ? inherited : reached).Add(candidate);
            }
        }

        foreach (var candidate in inherited)
        {
            if (inherited.Count == 1 || !IsHidden(candidate))
            {
                reached.Add(candidate);
            }
        }
    }

    /// <summary>Those of a name that a receiver inherits, or that its subtypes have. An index keeps that from being a search.</summary>
    private List<Implementation> Related(string name, KnownType receiver)
    {
        if (receiver.IsObject || Named(name).Count == 0)
        {
            return Named(name);
        }

        if (!indexes.TryGetValue(name, out var index))
        {
            index = indexes[name] = (
                Named(name).ToLookup(one => one.Owner.IsObject ? null : one.Owner),
                Named(name)
                    .SelectMany(one => one.Owner.Ancestors.Union(one.Owner.LentTo ?? []), (one, above) => (one, above))
                    .ToLookup(pair => pair.above, pair => pair.one)
            );
        }

        return related.TryGetValue((name, receiver), out var known)
            ? known
            : related[(name, receiver)] = [
                .. receiver.Ancestors.Append(null).SelectMany(ancestor => index.ByOwner[ancestor]),
                .. index.Below[receiver].Where(one => !receiver.IsA(one.Owner)),
            ];
    }

    private bool IsHidden(Implementation candidate) => inherited.Exists(other => IsHiddenBy(candidate, other));

    private bool Fits(Implementation candidate, Wanted[] wanted, bool isGeneric)
    {
        var fits = candidate.Parameters.Length == wanted.Length && candidate.IsGeneric == isGeneric;
        for (var index = 0; fits && index < wanted.Length; index++)
        {
            fits = types.MayMatch(candidate.Parameters[index], wanted[index].Type, wanted[index].IsVariant);
        }

        return fits;
    }

    /// <summary>The type of a parameter, as the caller sees it.</summary>
    private readonly struct Wanted(TypeReference declared, MethodReference callee)
    {
        public TypeReference Type { get; } = declared.SeenThrough(callee);

        public bool IsVariant { get; } = declared.ContainsGenericParameter;
    }

    private readonly record struct Dispatch(int Junction, SourceMethod? OnlyTarget);

    /// <param name="Method">The method.</param>
    /// <param name="Source">The source method that it is, or is a part of.</param>
    /// <param name="Owner">Its type.</param>
    /// <param name="DeclaredBy">The type whose method it implements, if it does so explicitly.</param>
    internal sealed record Implementation(
        MethodDefinition Method,
        SourceMethod Source,
        KnownType Owner,
        KnownType? DeclaredBy
    )
    {
        public bool IsGeneric { get; } = Method.HasGenericParameters;

        public TypeReference[] Parameters { get; } =
            Method.HasParameters ? [.. Method.Parameters.Select(one => one.ParameterType.Referent())] : [];
    }
}
