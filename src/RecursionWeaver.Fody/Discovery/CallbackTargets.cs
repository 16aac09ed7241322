using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Guesses what code that is not analysed may call back, from what it is given.</summary>
internal sealed class CallbackTargets
{
    /// <summary>LINQ and the collections call these in place of enumerating, where a sequence turns out to have them.</summary>
    private static readonly string[] Shortcuts = ["get_Count", "get_Item", "Contains", "CopyTo"];

    /// <summary>An exception's own <c>ToString</c> reads these.</summary>
    private static readonly string[] PartsOfException = ["get_Message", "get_StackTrace"];

    private readonly TypeKnowledge types;
    private readonly CallGraph graph;
    private readonly VirtualTargets virtuals;
    private readonly DelegateTargets delegates;
    private readonly ProtocolTargets protocols;
    private readonly Dictionary<(KnownType, KnownType), int> overrides = [];
    private readonly Dictionary<ModuleDefinition, int> libraries = [];

    public CallbackTargets(AnalysedProgram program, CallGraph graph, VirtualTargets virtuals, DelegateTargets delegates)
    {
        (types, this.graph, this.virtuals, this.delegates) = (program.Types, graph, virtuals, delegates);
        protocols = new ProtocolTargets(types, graph, virtuals);
        var extended = program.AllTypes.SelectMany(type => types.Of(type).Ancestors).Where(IsOfLibrary);
        foreach (var type in extended.Distinct())
        {
            AddExtensionPoints(type);
        }
    }

    public void AddCall(int caller, MethodReference callee, MethodDefinition? definition, OperandTracker operands)
    {
        var calls = protocols.CallsOf(callee);
        var count = callee.ParameterCount();
        if (callee.HasThis && callee.Name != ".ctor")
        {
            var receiver = operands.TypeOf(count) ?? callee.DeclaringType;
            AddPossible(caller, ThroughReceiver(callee, definition, receiver));

            // A virtual call on the receiver is dispatched precisely elsewhere. Here only its type arguments matter.
            protocols.AddElements(caller, calls, receiver);
            AddPrinted(caller, callee.Name == "ToString" ? receiver : null);
        }

        for (var index = 0; index < count; index++)
        {
            AddArgument(caller, callee, index, calls, operands);
        }

        AddPossible(caller, FactoryOf(callee));
        if (definition is not null && libraries.TryGetValue(definition.Module, out var library))
        {
            graph.Add(caller, library, Certainty.Remote);
        }
    }

    private static bool IsOfLibrary(KnownType type) =>
        type is { IsAnalysed: false, Definition: { } definition } && !ForeignCode.IsCore(definition.Module);

    private static IEnumerable<MethodDefinition> Overridable(KnownType type) =>
        type.IsObject ? [] : type.Definition?.Methods.Where(method => method.IsVirtual && !method.IsFinal) ?? [];

    private IEnumerable<string> OverriddenNames(IEnumerable<MethodDefinition> methods) =>
        methods.Select(method => method.Name).Distinct().Where(virtuals.HasImplementations);

    private int? ThroughReceiver(MethodReference callee, MethodDefinition? definition, TypeReference receiver) =>
        callee.Name == "DynamicInvoke" ? delegates.Invoked(receiver)
        : definition is { IsAbstract: true } ? null
        : Overrides(callee.DeclaringType, receiver);

    /// <summary>A lazy value calls the delegate that it was made with.</summary>
    private int? FactoryOf(MethodReference callee) =>
        callee is { Name: "get_Value", DeclaringType: GenericInstanceType { Name: "Lazy`1" or "ThreadLocal`1" } lazy }
            ? delegates.Invoked(
                new TypeReference("System", "Func`1", lazy.Module, lazy.Scope).Instantiate(lazy.GenericArguments)
            )
            : null;

    private void AddArgument(int caller, MethodReference callee, int index, string[] calls, OperandTracker operands)
    {
        // What is passed as a T is only stored or compared: the callee knows no method of it.
        var declared = callee.Parameters[index].ParameterType.Referent();
        var fromTop = callee.Parameters.Count - 1 - index;
        AddPrinted(caller, operands.Producer(fromTop)?.OpCode.Code == Code.Ldarg_0 ? operands.TypeOf(fromTop) : null);
        if (declared.IsPlain() || (declared.IsGenericParameter && calls.Length == 0))
        {
            return;
        }

        var actual = operands.TypeOf(fromTop) ?? declared.SeenThrough(callee);
        if (!types.Of(declared).IsDelegate)
        {
            AddPossible(caller, Overrides(declared, actual));
            protocols.AddValue(caller, calls, actual);
        }
        else if (operands.Producer(fromTop)?.OpCode.Code is not (Code.Newobj or Code.Ldnull))
        {
            AddPossible(caller, delegates.Invoked(actual));
        }
    }

    private void AddPrinted(int caller, TypeReference? type)
    {
        if (type is not null && types.Of(type) is { IsAnalysed: true } known)
        {
            AddUnlikely(
                caller,
                Array.Exists(known.Ancestors, one => one.Reference.Name == "Exception") ? PartsOfException : [],
                known
            );
        }
    }

    /// <summary>Such a call is enough to guard a method, and too seldom made to trace or audit it.</summary>
    private void AddUnlikely(int caller, string[] names, KnownType receiver)
    {
        foreach (var name in names.Where(virtuals.HasImplementations))
        {
            graph.Add(caller, virtuals.JunctionByName(name, receiver), Certainty.Outside);
        }
    }

    private void AddPossible(int caller, int? junction)
    {
        if (junction is { } target)
        {
            graph.Add(caller, target, Certainty.Possible);
        }
    }

    /// <summary>A library may find an extension, such as a JSON converter, without being handed it.</summary>
    private void AddExtensionPoints(KnownType type)
    {
        var module = type.Definition!.Module;
        var library = libraries.TryGetValue(module, out var known) ? known : libraries[module] = graph.AddJunction();
        foreach (var name in OverriddenNames(Overridable(type)))
        {
            graph.Add(library, virtuals.JunctionByName(name, type), Certainty.Remote);
        }
    }

    /// <summary>Code that is given a value may call any virtual method of the type that it declared.</summary>
    private int? Overrides(TypeReference declaredType, TypeReference actualType)
    {
        if (declaredType.IsValueType || types.Of(declaredType) is not { IsExtended: true, IsObject: false } declared)
        {
            return null;
        }

        var actual = actualType.IsGenericParameter ? declared : types.Of(actualType);
        return overrides.TryGetValue((declared, actual), out var known)
            ? known
            : overrides[(declared, actual)] = JoinOverrides(declared, actual);
    }

    private int JoinOverrides(KnownType declared, KnownType actual)
    {
        var junction = graph.AddJunction();
        var members = declared.Ancestors.SelectMany(Overridable).ToList();
        foreach (var name in OverriddenNames(members))
        {
            graph.Add(junction, virtuals.JunctionByName(name, actual), Certainty.Possible);
        }

        var isCollection =
            actual.Reference is ArrayType
            || actual.Definition is { IsInterface: false, Namespace: "System.Collections.Generic" };
        if (declared.Reference.Name is "IEnumerable" or "IEnumerable`1" or "IAsyncEnumerable`1" && !isCollection)
        {
            foreach (var enumerator in members.Select(method => types.Of(method.ReturnType)))
            {
                graph.Add(junction, virtuals.JunctionByName("MoveNext", enumerator), Certainty.Possible);
                graph.Add(junction, virtuals.JunctionByName("MoveNextAsync", enumerator), Certainty.Possible);
            }

            AddUnlikely(junction, Shortcuts, actual);
        }

        // Formatting asks a provider for a custom formatter, which is most often the provider itself.
        AddUnlikely(junction, declared.Reference.Name == "IFormatProvider" ? ["Format"] : [], actual);
        return junction;
    }
}
