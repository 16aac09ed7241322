using Mono.Cecil;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>Follows formatting, hashing, sorting and converting in code that is not analysed, to the methods that they call.</summary>
internal sealed class ProtocolTargets(TypeKnowledge types, CallGraph graph, VirtualTargets virtuals)
{
    /// <summary>Words in a type's or method's name, and what such code calls on the values that it handles.</summary>
    private static readonly (string[] Words, string[] Calls)[] Protocols =
    [
        (["Format", "Concat", "Join", "Append", "Write", "ToString", "Print", "print"], ["ToString", "TryFormat"]),
        (["Equal", "Hash", "Dictionary", "Contains", "IndexOf", "Remove"], ["Equals", "GetHashCode"]),
        (["Distinct", "GroupBy", "Lookup", "Union", "Intersect", "Except"], ["Equals", "GetHashCode"]),
        (["Compar", "Sort", "Order", "Then", "Max", "Min", "BinarySearch", "PriorityQueue"], ["CompareTo", "Compare"]),
        (
            ["Convert."],
            [
                .. typeof(IConvertible)
                    .GetMethods()
                    .Select(one => one.Name)
                    .Where(name => name != "ToString")
                    .OrderBy(name => name, StringComparer.Ordinal),
            ]
        ),
    ];

    private readonly Dictionary<(string, string), string[]> callsByName = [];
    private readonly Dictionary<(string, KnownType), int> junctions = [];
    private readonly Dictionary<string, List<(int Method, TypeReference Type, KnownType Known)>> comparers = [];
    private readonly Stack<TypeReference> pending = new();

    /// <summary>The names of the methods that the callee may call on its values.</summary>
    public string[] CallsOf(MethodReference callee)
    {
        var owner = callee.DeclaringType;
        var isHelper = owner.IsFramework("System.Runtime.CompilerServices", "RuntimeHelpers");
        var (type, method) = (isHelper ? "" : owner.Name, isHelper ? "" : callee.Name);
        return callsByName.TryGetValue((type, method), out var calls)
            ? calls
            : callsByName[(type, method)] = CallsOf(type, method);
    }

    /// <summary>Adds those calls on a value of the type, and on its elements.</summary>
    public void AddValue(int caller, string[] calls, TypeReference type)
    {
        if (calls.Length > 0)
        {
            pending.Push(type);
            AddPending(caller, calls);
        }
    }

    /// <summary>Adds those calls on the elements alone.</summary>
    public void AddElements(int caller, string[] calls, TypeReference type)
    {
        if (calls.Length > 0)
        {
            PushElements(type);
            AddPending(caller, calls);
        }
    }

    private static bool LeavesValuesAlone(string method) =>
        method is "ReferenceEquals" or "GetEnumerator" or "MoveNext" or "get_Current" or "get_Count" or "op_Equality";

    private string[] CallsOf(string type, string method)
    {
        var calls = Protocols
            .Where(protocol => protocol.Words.Any($"{type}.{method}".Contains))
            .SelectMany(protocol => protocol.Calls);
        return LeavesValuesAlone(method) ? [] : [.. calls.Distinct().Where(virtuals.HasImplementations)];
    }

    private void AddPending(int caller, string[] calls)
    {
        while (pending.Count > 0)
        {
            var type = pending.Pop();
            PushElements(type);
            if (type.IsArray || type.IsPlain() || types.Of(type) is not { IsDelegate: false } subject)
            {
                continue;
            }

            foreach (var call in calls)
            {
                graph.Add(caller, Junction(call, subject), Certainty.Possible);
            }
        }
    }

    private void PushElements(TypeReference type)
    {
        if (type is ArrayType array)
        {
            pending.Push(array.ElementType);
        }
        else if (type is GenericInstanceType generic && !types.Of(type).IsDelegate)
        {
            // A dictionary hashes and compares its keys only.
            var count = generic.Name.Contains("Dictionary") ? 1 : generic.GenericArguments.Count;
            for (var index = 0; index < count; index++)
            {
                pending.Push(generic.GenericArguments[index]);
            }
        }
    }

    private int Junction(string call, KnownType subject) =>
        junctions.TryGetValue((call, subject), out var known)
            ? known
            : junctions[(call, subject)] = Join(call, subject);

    /// <summary>The method of the value itself, or that of a comparer for its type.</summary>
    private int Join(string call, KnownType subject)
    {
        var junction = graph.AddJunction();
        graph.Add(junction, virtuals.JunctionByName(call, subject), Certainty.Possible);
        var comparerParameters = call switch
        {
            "GetHashCode" => 1,
            "Equals" or "Compare" => 2,
            _ => -1,
        };
        if (!comparers.TryGetValue(call, out var candidates))
        {
            comparers[call] = candidates = virtuals
                .Named(call)
                .FindAll(one => one.Method.ParameterCount() == comparerParameters)
                .ConvertAll(one =>
                {
                    var compared = one.Method.Parameters[0].ParameterType;
                    return (one.Source.Index, compared, types.Of(compared));
                });
        }

        foreach (var (method, compared, known) in candidates)
        {
            if (known.MayMatch(subject) && types.MayMatch(compared, subject.Reference, variant: true))
            {
                graph.Add(junction, method, Certainty.Possible);
            }
        }

        return junction;
    }
}
