using Mono.Cecil;
using Mono.Cecil.Cil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Guesses what code that is not analysed may call back, from what it is given and from its name.</summary>
internal sealed class CallbackTargets
{
    /// <summary>Words in a type's or method's name, and what such code calls on the values that it handles.</summary>
    private static readonly (string[] Words, string[] Calls)[] Protocols =
    [
        (["Format", "Concat", "Join", "Append", "Write", "ToString", "Print", "print"], ["ToString", "TryFormat"]),
        (
            [
                "Equal",
                "Hash",
                "Dictionary",
                "Contains",
                "IndexOf",
                "Remove",
                "Distinct",
                "GroupBy",
                "Lookup",
                "Union",
                "Intersect",
                "Except",
            ],
            ["Equals", "GetHashCode"]
        ),
        (["Compar", "Sort", "Order", "Then", "Max", "Min", "BinarySearch", "PriorityQueue"], ["CompareTo", "Compare"]),
    ];

    private readonly TypeKnowledge types;
    private readonly CallGraph graph;
    private readonly VirtualTargets virtuals;
    private readonly DelegateTargets delegates;
    private readonly Dictionary<(string, string), string[]> protocolCalls = [];
    private readonly Dictionary<(KnownType, KnownType), int> overrides = [];
    private readonly Dictionary<(string, KnownType), int> subjects = [];
    private readonly Dictionary<ModuleDefinition, int> libraries = [];
    private readonly Stack<TypeReference> pending = new();

    public CallbackTargets(AnalysedProgram program, CallGraph graph, VirtualTargets virtuals, DelegateTargets delegates)
    {
        (types, this.graph, this.virtuals, this.delegates) = (program.Types, graph, virtuals, delegates);
        var extended = program
            .AllTypes.SelectMany(type => types.Of(type).Ancestors)
            .Where(type => !type.IsAnalysed)
            .Distinct();
        foreach (var type in extended.Where(type => type.Definition is { } definition && !IsCore(definition.Module)))
        {
            AddExtensionPoints(type);
        }
    }

    public void AddCall(int caller, MethodReference callee, MethodDefinition? definition, OperandTracker operands)
    {
        var calls = ProtocolCalls(callee);
        var count = callee.HasParameters ? callee.Parameters.Count : 0;
        if (callee.HasThis && callee.Name != ".ctor")
        {
            var receiver = operands.TypeOf(count) ?? callee.DeclaringType;
            AddPossible(
                caller,
                callee.Name == "DynamicInvoke" ? delegates.Invoked(receiver)
                    : definition is { IsAbstract: true } ? null
                    : Overrides(callee.DeclaringType, receiver)
            );

            // A virtual call on the receiver is dispatched precisely elsewhere. Here only its type arguments matter.
            AddProtocols(caller, calls, receiver, includingItself: false);
        }

        for (var index = 0; index < count; index++)
        {
            AddArgument(
                caller,
                callee,
                callee.Parameters[index].ParameterType.Referent(),
                calls,
                operands,
                count - 1 - index
            );
        }

        if (
            callee is
            { Name: "get_Value", DeclaringType: GenericInstanceType { Name: "Lazy`1" or "ThreadLocal`1" } lazy }
        )
        {
            var factory = new TypeReference("System", "Func`1", lazy.Module, lazy.Scope);
            AddPossible(caller, delegates.Invoked(factory.Instantiate(lazy.GenericArguments)));
        }

        if (definition is not null && libraries.TryGetValue(definition.Module, out var library))
        {
            graph.Add(caller, library, Certainty.Remote);
        }
    }

    /// <summary>
    /// Whether the code may catch what a callback throws, and throw again. Only the core libraries are known.
    /// </summary>
    public static bool WrapsExceptions(MethodReference callee, MethodDefinition? definition) =>
        (definition is null ? !callee.DeclaringType.IsArray : !IsCore(definition.Module)) || IsKnownToWrap(callee);

    private static bool IsKnownToWrap(MethodReference callee) =>
        callee.Name switch
        {
            "Invoke" => callee.DeclaringType.Name is "MethodBase" or "ConstructorInfo",
            "GetValue" => callee.DeclaringType.Name == "PropertyInfo",
            "get_Value" => callee.DeclaringType.Name == "Lazy`1",
            "DynamicInvoke"
            or "InvokeMember"
            or "CreateInstance"
            or "Sort"
            or "BinarySearch"
            or "OrderBy"
            or "OrderByDescending" => true,
            _ => false,
        };

    private static bool IsCore(ModuleDefinition module) =>
        WeaveLog.NameOf(module)
            is "System.Runtime"
                or "mscorlib"
                or "netstandard"
                or "System.Private.CoreLib"
                or "System"
                or "System.Core"
                or "System.Collections"
                or "FSharp.Core"
                or "System.Collections.Immutable"
                or "System.Collections.Concurrent"
                or "System.Linq"
                or "System.ObjectModel"
                or "System.Memory"
                or "System.Threading"
                or "System.Console"
                or "System.Runtime.InteropServices"
                or "System.Runtime.Numerics";

    private static bool IsPlain(TypeReference type) => type.IsPrimitive || type.MetadataType == MetadataType.String;

    private static IEnumerable<MethodDefinition> Overridable(KnownType type) =>
        type.IsObject ? [] : type.Definition?.Methods.Where(method => method.IsVirtual && !method.IsFinal) ?? [];

    private void AddArgument(
        int caller,
        MethodReference callee,
        TypeReference declared,
        string[] calls,
        OperandTracker operands,
        int fromTop
    )
    {
        // What is passed as a T is only stored or compared: the callee knows no method of it.
        if (IsPlain(declared) || (declared.IsGenericParameter && calls.Length == 0))
        {
            return;
        }

        var actual = operands.TypeOf(fromTop) ?? declared.SeenThrough(callee);
        if (!types.Of(declared).IsDelegate)
        {
            AddPossible(caller, Overrides(declared, actual));
            AddProtocols(caller, calls, actual, includingItself: true);
        }
        else if (operands.Producer(fromTop)?.OpCode.Code is not (Code.Newobj or Code.Ldnull))
        {
            AddPossible(caller, delegates.Invoked(actual));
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
        foreach (
            var name in Overridable(type).Select(method => method.Name).Distinct().Where(virtuals.HasImplementations)
        )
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
        foreach (var name in members.Select(method => method.Name).Distinct().Where(virtuals.HasImplementations))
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
        }

        return junction;
    }

    private string[] ProtocolCalls(MethodReference callee)
    {
        var key = (callee.DeclaringType.Name, callee.Name);
        return protocolCalls.TryGetValue(key, out var calls)
            ? calls
            : protocolCalls[key] = ProtocolCalls(key.Item1, key.Item2);
    }

    private string[] ProtocolCalls(string type, string method) =>
        type == "RuntimeHelpers"
        || method is "ReferenceEquals" or "GetEnumerator" or "MoveNext" or "get_Current" or "get_Count" or "op_Equality"
            ? []
            :
            [
                .. Protocols
                    .Where(protocol => protocol.Words.Any($"{type}.{method}".Contains))
                    .SelectMany(protocol => protocol.Calls)
                    .Where(virtuals.HasImplementations),
            ];

    private void AddProtocols(int caller, string[] calls, TypeReference type, bool includingItself)
    {
        if (calls.Length == 0)
        {
            return;
        }

        for (pending.Push(type); pending.Count > 0; includingItself = true)
        {
            var next = pending.Pop();
            if (next is ArrayType array)
            {
                pending.Push(array.ElementType);
            }
            else if (!IsPlain(next) && types.Of(next) is { IsDelegate: false } subject)
            {
                // A dictionary hashes and compares its keys only.
                var arguments = (next as GenericInstanceType)?.GenericArguments;
                for (
                    var index = 0;
                    index < arguments?.Count && (index == 0 || !next.Name.Contains("Dictionary"));
                    index++
                )
                {
                    pending.Push(arguments[index]);
                }

                foreach (var call in includingItself ? calls : [])
                {
                    AddPossible(
                        caller,
                        subjects.TryGetValue((call, subject), out var known)
                            ? known
                            : subjects[(call, subject)] = JoinSubject(call, subject)
                    );
                }
            }
        }
    }

    /// <summary>The method of the value itself, or that of a comparer for its type.</summary>
    private int JoinSubject(string call, KnownType subject)
    {
        var junction = graph.AddJunction();
        graph.Add(junction, virtuals.JunctionByName(call, subject), Certainty.Possible);
        var comparerParameters = call switch
        {
            "GetHashCode" => 1,
            "Equals" or "Compare" => 2,
            _ => -1,
        };
        foreach (var candidate in virtuals.Named(call))
        {
            if (
                candidate.Method.Parameters.Count == comparerParameters
                && types.MayMatch(candidate.Method.Parameters[0].ParameterType, subject.Reference, variant: true)
            )
            {
                graph.Add(junction, candidate.Source.Index, Certainty.Possible);
            }
        }

        return junction;
    }
}
