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
            ["Equal", "Hash", "Dictionary", "Contains", "IndexOf", "Remove", "Distinct", "GroupBy", "Lookup", "Union", "Intersect", "Except"],
            ["Equals", "GetHashCode"]
        ),
        (["Compar", "Sort", "Order", "Then", "Max", "Min", "BinarySearch", "PriorityQueue"], ["CompareTo", "Compare"]),
    ];

    private readonly AnalysedProgram program;
    private readonly TypeKnowledge types;
    private readonly CallGraph graph;
    private readonly VirtualTargets virtuals;
    private readonly DelegateTargets delegates;
    private readonly Dictionary<MethodReference, string[]> protocolCalls = [];
    private readonly Dictionary<(string, string), int> overrides = [];
    private readonly Dictionary<(string, string), int> subjects = [];
    private readonly Dictionary<ModuleDefinition, int> libraries = [];

    public CallbackTargets(AnalysedProgram program, CallGraph graph, VirtualTargets virtuals, DelegateTargets delegates)
    {
        (this.program, this.graph, this.virtuals, this.delegates) = (program, graph, virtuals, delegates);
        types = program.Types;
        program.AllTypes.ForEach(AddExtensionPoints);
    }

    public void AddCall(int caller, MethodReference callee, MethodDefinition? definition, OperandTracker operands)
    {
        var calls = ProtocolCalls(callee.GetElementMethod());
        var count = callee.Parameters.Count;
        var first = callee.HasThis && callee.Name != ".ctor" ? -1 : 0;
        for (var index = first; index < count; index++)
        {
            var declared = index < 0 ? callee.DeclaringType : callee.Parameters[index].ParameterType.SeenThrough(callee).Referent();
            if (declared.IsPrimitive || declared.MetadataType == MetadataType.String)
            {
                continue;
            }

            var fromTop = count - 1 - index;
            var actual = operands.TypeOf(fromTop) ?? declared;
            var isCreatedHere = operands.Producer(fromTop)?.OpCode.Code is Code.Newobj or Code.Ldnull;
            if (types.IsDelegate(declared) || callee.Name == "DynamicInvoke")
            {
                AddPossible(caller, isCreatedHere ? null : delegates.Invoked(actual));
            }
            else if (index >= 0 ? !callee.Parameters[index].ParameterType.Referent().IsGenericParameter : definition is not { IsAbstract: true })
            {
                AddPossible(caller, Overrides(declared, actual));
            }

            // A virtual call on a value is dispatched precisely elsewhere. Here only its type arguments matter.
            AddProtocols(caller, calls, actual, includingItself: index >= 0);
        }

        if (callee is { Name: "get_Value", DeclaringType: GenericInstanceType { Name: "Lazy`1" or "ThreadLocal`1" } lazy })
        {
            var factory = new TypeReference("System", "Func`1", lazy.Module, lazy.Scope);
            AddPossible(caller, delegates.Invoked(factory.Instantiate(lazy.GenericArguments)));
        }

        if (definition is not null && libraries.TryGetValue(definition.Module, out var library))
        {
            graph.Add(caller, library, Certainty.Remote);
        }
    }

    private static bool IsCore(ModuleDefinition module) => WeaveLog.NameOf(module) is "System.Runtime" or "mscorlib"
        or "netstandard" or "System.Private.CoreLib" or "System" or "System.Core" or "System.Collections" or "FSharp.Core";

    private static IEnumerable<string> VirtualNames(TypeDefinition type) =>
        type.Methods.Where(method => method.IsVirtual && !method.IsFinal).Select(method => method.Name).Distinct();

    private void AddPossible(int caller, int? junction)
    {
        if (junction is { } target)
        {
            graph.Add(caller, target, Certainty.Possible);
        }
    }

    /// <summary>A library may find an extension, such as a JSON converter, without being handed it.</summary>
    private void AddExtensionPoints(TypeDefinition type)
    {
        foreach (var ancestor in types.Ancestors(type).Values.Select(types.Resolve))
        {
            if (ancestor is not null && !program.Contains(ancestor.Module) && !IsCore(ancestor.Module))
            {
                var library = libraries.TryGetValue(ancestor.Module, out var known) ? known : libraries[ancestor.Module] = graph.AddJunction();
                foreach (var name in VirtualNames(ancestor).Where(virtuals.HasImplementations))
                {
                    graph.Add(library, virtuals.JunctionByName(name, ancestor), Certainty.Remote);
                }
            }
        }
    }

    /// <summary>Code that is given a value may call any virtual method of the type that it declared.</summary>
    private int? Overrides(TypeReference declared, TypeReference actual)
    {
        var isSequence = declared.Name is "IEnumerable" or "IEnumerable`1" or "IAsyncEnumerable`1";
        if (declared.IsValueType || declared.MetadataType == MetadataType.Object || !virtuals.IsExtended(declared))
        {
            return null;
        }

        actual = actual is GenericParameter ? declared : actual;
        var key = (TypeKnowledge.NameOf(declared), TypeKnowledge.NameOf(actual));
        if (overrides.TryGetValue(key, out var junction))
        {
            return junction;
        }

        junction = overrides[key] = graph.AddJunction();
        var members = types.Ancestors(declared).Values.Select(types.Resolve).OfType<TypeDefinition>()
            .Where(type => type.BaseType is not null || type.IsInterface)
            .SelectMany(type => type.Methods.Where(method => method.IsVirtual && !method.IsFinal))
            .ToList();
        foreach (var name in members.Select(method => method.Name).Distinct().Where(virtuals.HasImplementations))
        {
            graph.Add(junction, virtuals.JunctionByName(name, actual), Certainty.Possible);
        }

        if (isSequence && actual is not ArrayType && types.Resolve(actual) is not { IsInterface: false, Namespace: "System.Collections.Generic" })
        {
            foreach (var enumerator in members.Select(method => method.ReturnType))
            {
                graph.Add(junction, virtuals.JunctionByName("MoveNext", enumerator), Certainty.Possible);
                graph.Add(junction, virtuals.JunctionByName("MoveNextAsync", enumerator), Certainty.Possible);
            }
        }

        return junction;
    }

    private string[] ProtocolCalls(MethodReference callee)
    {
        if (!protocolCalls.TryGetValue(callee, out var calls))
        {
            var name = $"{callee.DeclaringType.Name}.{callee.Name}";
            var isExempt = callee.Name is "ReferenceEquals" or "GetEnumerator" or "MoveNext" or "get_Current" or "get_Count" or "op_Equality"
                || callee.DeclaringType.Name == "RuntimeHelpers";
            protocolCalls[callee] = calls = isExempt ? [] : [.. Protocols.Where(protocol => protocol.Words.Any(name.Contains)).SelectMany(protocol => protocol.Calls)];
        }

        return calls;
    }

    private void AddProtocols(int caller, string[] calls, TypeReference type, bool includingItself)
    {
        if (calls.Length == 0)
        {
            return;
        }

        var pending = new Stack<TypeReference>([type]);
        for (; pending.Count > 0; includingItself = true)
        {
            var next = pending.Pop();
            if (next is ArrayType array)
            {
                pending.Push(array.ElementType);
            }
            else if (!next.IsPrimitive && next.MetadataType != MetadataType.String && !types.IsDelegate(next))
            {
                // A dictionary hashes and compares its keys only.
                var arguments = (next as GenericInstanceType)?.GenericArguments ?? Enumerable.Empty<TypeReference>();
                foreach (var argument in next.Name.Contains("Dictionary") ? arguments.Take(1) : arguments)
                {
                    pending.Push(argument);
                }

                foreach (var call in includingItself ? calls : [])
                {
                    AddPossible(caller, Subject(call, next));
                }
            }
        }
    }

    /// <summary>The method of the value itself, or that of a comparer for its type.</summary>
    private int Subject(string call, TypeReference type)
    {
        var key = (call, type is GenericParameter ? TypeKnowledge.ObjectName : TypeKnowledge.NameOf(type));
        if (!subjects.TryGetValue(key, out var junction))
        {
            junction = subjects[key] = graph.AddJunction();
            graph.Add(junction, virtuals.JunctionByName(call, type), Certainty.Possible);
            foreach (var method in virtuals.Named(call).Where(method => IsComparerOf(method, type)))
            {
                graph.Add(junction, program.SourceOf(method)!.Index, Certainty.Possible);
            }
        }

        return junction;
    }

    private bool IsComparerOf(MethodDefinition method, TypeReference subject) =>
        method.Parameters.Count == (method.Name.EndsWith("GetHashCode", StringComparison.Ordinal) ? 1 : 2)
        && !method.Name.EndsWith("ToString", StringComparison.Ordinal)
        && types.MayMatch(method.Parameters[0].ParameterType, subject, variant: true);
}
