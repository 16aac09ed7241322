using RecursionWeaver.Weaving.Concurrency;
using RecursionWeaver.Weaving.Discovery;

namespace RecursionWeaver.Weaving.Facts;

/// <summary>The facts of many methods, read on all cores, and the bugs that they prove.</summary>
/// <param name="Facts">By method.</param>
/// <param name="Bugs">In the order of the methods. A cycle is reported once, at the first of its methods.</param>
internal sealed record Study(Dictionary<SourceMethod, FoundFacts> Facts, List<ProvenBug> Bugs)
{
    /// <summary>What a finder remembers colours its later facts. So each has a fixed share, however many cores there are.</summary>
    private const int MethodsPerFinder = 1000;

    public static Study Of(List<SourceMethod> methods, AnalysedProgram program, RecursiveGroups groups)
    {
        var summaries = new Summaries(program, groups);
        var found = Cores.Select(
            Cores.Shares(methods, MethodsPerFinder),
            share => share.Count,
            share =>
            {
                var finder = new FactFinder(program, groups, summaries);
                return (Facts: share.ConvertAll(finder.Of), finder.Bugs);
            }
        );
        return new(
            found
                .SelectMany(share => share.Facts)
                .Zip(methods, (facts, method) => (facts, method))
                .ToDictionary(pair => pair.method, pair => pair.facts),
            OncePerCycle(found.SelectMany(share => share.Bugs))
        );
    }

    private static List<ProvenBug> OncePerCycle(IEnumerable<ProvenBug> bugs)
    {
        var (kept, reported) = (new List<ProvenBug>(), new HashSet<SourceMethod>());
        foreach (var bug in bugs.Where(bug => !reported.Contains(bug.Method)))
        {
            reported.UnionWith(bug.Cycle);
            kept.Add(bug);
        }

        return kept;
    }
}
