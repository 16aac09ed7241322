using Mono.Cecil;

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
        var byName = created.Values.ToLookup(creation => types.Of(creation.Type));
        foreach (var (name, (type, junction)) in invoked.Select(entry => (entry.Key, entry.Value)))
        {
            var exact = created.TryGetValue(name, out var same) ? same.Junction : -1;
            var isAnyDelegate = type.Name is "Delegate" or "MulticastDelegate";
            foreach (var creation in isAnyDelegate ? created.Values : byName[types.Of(type)])
            {
                if (isAnyDelegate || types.MayMatch(type, creation.Type, variant: true))
                {
                    graph.Add(
                        junction,
                        creation.Junction,
                        isAnyDelegate ? Certainty.Remote
                            : creation.Junction == exact ? Certainty.Possible
                            : Certainty.Loose
                    );
                }
            }

            if (compiled is { } dynamicCode)
            {
                graph.Add(junction, dynamicCode, Certainty.Loose);
            }
        }
    }

    private int JunctionIn(Dictionary<string, (TypeReference Type, int Junction)> junctions, TypeReference type)
    {
        var name = names.TryGetValue(type, out var spelled) ? spelled : names[type] = type.FullName;
        return (
            junctions.TryGetValue(name, out var known) ? known : junctions[name] = (type, graph.AddJunction())
        ).Junction;
    }
}
