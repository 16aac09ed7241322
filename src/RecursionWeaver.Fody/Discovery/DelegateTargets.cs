using Mono.Cecil;
using RecursionWeaver.Weaving.Concurrency;

namespace RecursionWeaver.Weaving.Discovery;

/// <summary>
/// Joins each invocation of a delegate to every method that is put into a delegate of a fitting type.
/// </summary>
internal sealed class DelegateTargets(TypeKnowledge types, CallGraph graph)
{
    private readonly Dictionary<string, (TypeReference Type, int Junction)> created = [];
    private readonly Dictionary<string, (TypeReference Type, int Junction)> invoked = [];
    private readonly Dictionary<int, int> pointers = [];
    private readonly Dictionary<TypeReference, string> names = [];

    public void AddCreated(TypeReference type, int target) =>
        graph.Add(JunctionIn(created, type), target, Certainty.Possible);

    public int Invoked(TypeReference type) => JunctionIn(invoked, type);

    public int FunctionPointers(int parameterCount) =>
        pointers.TryGetValue(parameterCount, out var known) ? known : pointers[parameterCount] = graph.AddJunction();

    /// <param name="compiled">What a delegate made at run time may call, if the program makes any.</param>
    public void Connect(int? compiled)
    {
        var byName = created
            .Values.Select(creation => (creation.Type, creation.Junction, Arguments: ArgumentsOf(creation.Type)))
            .ToLookup(creation => types.Of(creation.Type));
        List<Edge> Fitting(TypeReference type)
        {
            var arguments = ArgumentsOf(type);
            return
            [
                .. byName[types.Of(type)]
                    .Where(made => !Clash(arguments, made.Arguments) && types.MayMatch(type, made.Type, variant: true))
                    .Select(made => new Edge(made.Junction, Certainty.Loose)),
            ];
        }

        var calls = Cores.Select([.. invoked], _ => 0, call => (call.Key, call.Value, Fitting(call.Value.Type)));
        foreach (var (name, (type, junction), fitting) in calls)
        {
            if (type.Name is "Delegate" or "MulticastDelegate")
            {
                created.Values.ToList().ForEach(creation => graph.Add(junction, creation.Junction, Certainty.Remote));
            }

            if (created.TryGetValue(name, out var same))
            {
                graph.Add(junction, same.Junction, Certainty.Possible);
            }

            graph.Add(junction, graph.JunctionTo(fitting), Certainty.Loose);
            if (compiled is { } dynamicCode)
            {
                graph.Add(junction, dynamicCode, Certainty.Loose);
            }
        }
    }

    /// <summary>A large program has millions of pairs, and this rules most of them out with no look-up.</summary>
    private static bool Clash(Argument?[] left, Argument?[] right)
    {
        for (var index = 0; index < left.Length && left.Length == right.Length; index++)
        {
            if (
                (left[index], right[index]) is ({ } one, { } other)
                && one.Name != other.Name
                && (one.IsValueType || other.IsValueType || !one.Type.IsRelatedTo(other.Type))
            )
            {
                return true;
            }
        }

        return false;
    }

    private Argument?[] ArgumentsOf(TypeReference type) =>
        [
            .. from argument in (type as GenericInstanceType)?.GenericArguments.AsEnumerable() ?? []
            select argument is GenericInstanceType or not (TypeSpecification or GenericParameter)
                ? new Argument(argument.Name, argument.IsValueType, types.Of(argument))
                : null,
        ];

    private int JunctionIn(Dictionary<string, (TypeReference Type, int Junction)> junctions, TypeReference type)
    {
        var name = names.TryGetValue(type, out var spelled) ? spelled : names[type] = type.FullName;
        if (!junctions.TryGetValue(name, out var known))
        {
            junctions[name] = known = (type, graph.AddJunction());
        }

        return known.Junction;
    }

    private sealed record Argument(string Name, bool IsValueType, KnownType Type);
}
