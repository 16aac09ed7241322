using RecursionWeaver.Metadata;
using RecursionWeaver.Weaving.Discovery;
using RecursionWeaver.Weaving.Facts;

namespace RecursionWeaver.Weaving.Planning;

/// <summary>
/// Gives facts to the methods that a verdict is likely to need them for, and warns of the bugs that they prove. In a
/// very large group they would take longer than all the rest of the weaving, so there only recorded methods get them.
/// </summary>
internal static class FactSelection
{
    private const int LargestStudiedGroup = 300;

    /// <summary>Beyond this many methods, those with no line to lead to get facts only on a likely cycle in a small group.</summary>
    private const int MostStudiedInFull = 50_000;

    /// <param name="chosen">The methods that are to be woven.</param>
    /// <param name="recording">For each method of the program, how it is recorded.</param>
    /// <param name="program">The program.</param>
    /// <param name="groups">Its groups.</param>
    public static Study Study(
        List<Choice> chosen,
        MethodTraits[] recording,
        AnalysedProgram program,
        RecursiveGroups groups
    )
    {
        var methods = chosen.ConvertAll(choice => choice.Method);
        var isStudied = Studied(methods, groups);
        methods.RemoveAll(method => recording[method.Index] == MethodTraits.None && !isStudied.Contains(method));
        if (methods.Count > MostStudiedInFull)
        {
            methods.RemoveAll(method =>
                !method.Module.HasSymbols
                && (groups.Through(method.Index) > Certainty.Possible || !isStudied.Contains(method))
            );
        }

        return Facts.Study.Of(methods, program, groups);
    }

    public static List<MethodPlan> AddTo(List<MethodPlan> plans, Study study, AnalysedProgram program, WeaveLog log)
    {
        var studied = plans.ConvertAll(plan =>
        {
            var facts = study.Facts.TryGetValue(plan.Source, out var found) ? found : FoundFacts.None;
            plan.Description.FactBytes = new ArraySegment<byte>(facts.Bytes);
            return plan.Records && facts.Sites.Count > 1 ? plan with { CallSites = facts.Sites } : plan;
        });

        // The bugs of a dependency are not the user's to mend.
        foreach (var bug in study.Bugs.Where(bug => !program.HasOtherProjects || program.IsProject(bug.Method.Module)))
        {
            log.Advise(bug.Code, $"{bug.Words.Message} {bug.Words.Advice}", bug.Position, bug.Method);
        }

        return studied;
    }

    public static HashSet<SourceMethod> Studied(IEnumerable<SourceMethod> methods, RecursiveGroups groups) =>
        [
            .. methods
                .Where(method => groups.Through(method.Index) is not null)
                .GroupBy(method =>
                    groups.Through(method.Index) is var surest
                        ? (surest, groups.GroupOf(method.Index, surest!.Value), method.Module)
                        : default
                )
                .SelectMany(group =>
                    group.Count() <= LargestStudiedGroup
                        ? group
                        : group.Where(method =>
                            groups.Graph.Outgoing[method.Index].Any(edge => edge.Node == method.Index)
                        )
                ),
        ];
}
