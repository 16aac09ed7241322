using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Rewriting;

namespace RecursionWeaver.Cli.Probing;

/// <summary>Chooses the methods to watch: those of some cycles, and then what they may call, the nearest first.</summary>
internal static class WatchList
{
    private const int MostMethods = 2000;

    public static HashSet<SourceMethod> Of(AnalysedProgram program, IReadOnlySet<string> cycles)
    {
        var edges = CallGraphBuilder.Build(program).Outgoing;
        var first = program.Methods.Where(method => cycles.Contains(method.Name)).Select(method => method.Index);
        var (chosen, met, pending) = (new HashSet<SourceMethod>(), first.ToHashSet(), new Queue<int>(first));
        while (chosen.Count < MostMethods && pending.TryDequeue(out var node))
        {
            if (node < program.Methods.Count && program.Methods[node] is var method && IsAuthors(method))
            {
                chosen.Add(method);
            }

            foreach (var edge in edges[node].Where(edge => edge.Certainty <= Certainty.Remote && met.Add(edge.Node)))
            {
                pending.Enqueue(edge.Node);
            }
        }

        return chosen;
    }

    public static bool IsAuthors(SourceMethod method) =>
        !method.Definition.Name.StartsWith(GlobalMethods.Prefix, StringComparison.Ordinal)
        && method.Definition.DeclaringType.Name is not ("<Module>" or "<PrivateImplementationDetails>");
}
